"""Mail is kept until a real server takes it."""

import re
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts import delivery, notifications, services
from msoc_review.accounts.models import Notification, Seller, User
from msoc_review.accounts.notifications import backlog, notify, retry_now, send_waiting

PASSWORD = "a long and odd phrase"


@pytest.fixture
def people(db):
    return [
        User.objects.create(email=f"{name}@test.example", name=name, role="reviewer", password="none")
        for name in ("first", "second", "third")
    ]


def link_in(message):
    return re.search(r"http://[^/]+(/\S+)", message.get_content())[1]


def invite(admin):
    return admin.post(reverse("user_new"), {"name": "New", "email": "new@test.example", "role": "reviewer"})


def ask_for_reset(user):
    page = Client().post(reverse("account_reset_password"), {"email": user.email}, follow=True)
    send_waiting()
    return page


def test_mail_outlasts_any_outage_and_says_that_it_is_late(people, mail_is_down, smtp, travel, caplog):
    notify(people, "Due tomorrow", "/")
    travel(start := timezone.now())
    Notification.objects.update(created_at=start)
    waits = []
    for _ in range(40):
        send_waiting()
        [next_try] = {each.next_try for each in backlog()}
        waits.append((next_try - timezone.now()) / timedelta(minutes=1))
        travel(next_try)
    assert waits == [1, 2, 4, 8] + [10] * 36
    assert caplog.text.count("could not be emailed") == 40  # One connection a round, and not one a user.
    assert [(each.user, each.count, each.oldest, each.attempts) for each in backlog()] == [
        (user, 1, start, 40) for user in people
    ]
    assert all("server is down" in each.reason for each in backlog())
    box = smtp()
    send_waiting()
    assert (box.recipients, backlog()) == (["first", "second", "third"], [])
    assert box.received[0]["Subject"] == "[MSOC Review] Delayed: Due tomorrow"
    assert "may be out of date" in box.received[0].get_content()


@pytest.mark.parametrize(
    ("command", "reply", "reason"),
    [
        ("RCPT", "550 5.1.1 Unknown", "The mail server refused this address (550 5.1.1)."),
        ("RCPT", "450 Come back later", "The mail server refused this address (450)."),
        ("DATA", "554 5.7.1 It quotes the message", "The mail server refused this message (554 5.7.1)."),
        ("DATA", None, "The mail server hung up, or did not answer in time."),
    ],
)
def test_one_refusal_holds_up_nobody_else(people, smtp, command, reply, reason):
    box = smtp()
    box.replies[command, people[0].email] = reply
    notify(people, "News", "/")
    send_waiting()
    assert box.recipients == ["second", "third"]
    assert [(each.user, each.reason) for each in backlog()] == [(people[0], reason)]


def test_an_address_that_cannot_be_written_holds_up_nobody_else(people, smtp):
    box = smtp()
    User.objects.filter(pk=people[0].pk).update(email="first@test..example")
    notify(people, "News", "/")
    send_waiting()
    assert box.recipients == ["second", "third"]
    assert "cannot be written" in backlog()[0].reason


def test_a_refused_recipient_is_tried_hourly_and_then_gets_one_email(people, smtp, travel):
    box = smtp()
    box.replies["RCPT", people[0].email] = "552 Full"
    notify(people[:1], "Old", "/")
    Notification.objects.update(attempts=32_767)
    send_waiting()
    travel(timezone.now() + timedelta(minutes=5))
    notify(people[:1], "New", "/")
    send_waiting()
    [waiting] = backlog()
    assert (waiting.count, waiting.next_try - timezone.now()) == (2, timedelta(hours=1))
    box.replies.clear()
    travel(waiting.next_try)
    send_waiting()
    assert [message["Subject"] for message in box.received] == ["[MSOC Review] Delayed: Old (and 1 more)"]


def test_a_retry_is_for_one_user_or_for_all(people, smtp):
    box = smtp()
    box.replies["MAIL"] = "553 No"
    notify(people, "News", "/")
    send_waiting()
    assert all("MSOC_FROM_EMAIL" in each.reason for each in backlog())
    box.replies.clear()
    assert retry_now(people[1].pk) == 1
    send_waiting()
    assert box.recipients == ["second"]
    assert retry_now() == 2
    send_waiting()
    assert box.recipients == ["second", "first", "third"]


def test_a_slow_round_leaves_the_rest_to_the_next(people, smtp, monkeypatch):
    box = smtp()
    monkeypatch.setattr(notifications, "ROUND_SECONDS", 0)
    notify(people, "News", "/")
    for done in (1, 2, 3):
        send_waiting()
        assert len(box.received) == done


def test_mail_in_the_hands_of_a_worker_that_died_comes_due_again(people, smtp, monkeypatch, travel):
    box = smtp()
    notify(people[:1], "News", "/")
    with monkeypatch.context() as patch:
        patch.setattr(delivery, "deliver", lambda message: sys.exit(1))
        with pytest.raises(SystemExit):
            send_waiting()
    retry_now()  # For all that it knows, the worker is still sending.
    send_waiting()
    assert box.received == []
    travel(timezone.now() + notifications.CLAIM)
    send_waiting()
    assert box.recipients == ["first"]


def test_workers_at_once_send_each_email_once(committing, smtp):
    box = smtp()
    users = [User.objects.create(email=f"{n}@test.example", password="none") for n in range(12)]
    notify(users, "News", "/")

    def work(_):
        try:
            for _ in users:
                retry_now()
                send_waiting(limit=1)
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(4)))
    send_waiting()
    assert sorted(map(int, box.recipients)) == list(range(12))


def test_an_invitation_waits_with_no_token_stored(world, client_of, mail_is_down, smtp):
    admin = client_of(world.admin)
    assert "will be tried again. The mail server is down" in invite(admin).text
    [waiting] = backlog()
    admin.post(reverse("user_invite", args=[waiting.user.pk]))
    assert list(Notification.objects.filter(user=waiting.user).values_list("text", "path")) == [("", "")]
    box = smtp()
    retry_now()
    send_waiting()
    [message] = box.received
    assert Client().get(link_in(message)).status_code == 200
    assert backlog() == []


def test_a_reset_waits_with_no_token_stored(people, mail_is_down, smtp):
    for _ in range(2):
        assert "Check your email" in ask_for_reset(people[0]).text
    assert list(Notification.objects.values_list("text", "path")) == [("", "")]
    box, client = smtp(), Client()
    retry_now()
    send_waiting()
    [message] = box.received
    client.post(client.get(link_in(message)).url, {"password1": PASSWORD, "password2": PASSWORD})
    assert User.objects.get(pk=people[0].pk).check_password(PASSWORD)


def test_a_link_that_is_no_longer_needed_is_not_sent(world, client_of, mail_is_down):
    link = re.search(r'invitation-link">([^<]+)', invite(client_of(world.admin)).text)[1]
    ask_for_reset(world.owner)
    assert len(backlog()) == 2
    Client().post(link, {"new_password1": PASSWORD, "new_password2": PASSWORD})
    Client().force_login(world.owner)
    assert backlog() == []
    ask_for_reset(world.owner)
    assert [each.user for each in backlog()] == [world.owner]


def test_a_mail_folder_that_cannot_be_made_fails_no_page(people, settings, tmp_path):
    (tmp_path / "file").touch()
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    settings.EMAIL_FILE_PATH = tmp_path / "file" / "mail"
    assert "Check your email" in ask_for_reset(people[0]).text
    assert "mail/ cannot be written" in backlog()[0].reason


def test_disabling_a_user_withdraws_their_mail(people):
    notify(people[:2], "News", "/")
    for people[0].is_active in (False, True):
        services.save_user(user=people[0], by=None)
        assert [each.user for each in backlog()] == [people[1]]


def test_what_waits_names_nothing_that_its_user_has_lost_access_to(people, smtp):
    box, (demoted, dropped, promoted) = smtp(), people
    sellers = [Seller.objects.create(name=name) for name in "AB"]
    for user, before in ((dropped, sellers), (promoted, sellers[:1])):
        user.role = "seller"
        services.save_user(user=user, sellers=before, by=None)
    for _ in range(2):
        notify(people, "Secret Station", "/cases/secret/")
    demoted.role = "seller"
    for user, after in ((demoted, sellers[:1]), (dropped, sellers[:1]), (promoted, sellers)):
        services.save_user(user=user, sellers=after, by=None)
    send_waiting()
    assert ["secret" in str(message).lower() for message in box.received] == [False, False, True]
    assert box.received[0]["Subject"] == "[MSOC Review] There was news before your access changed"


def test_notices_that_the_first_release_gave_up_on_are_sent(people, smtp):
    box, last_try = smtp(), timezone.now() - timedelta(30)
    services.save_user(user=people[1], by=None)
    notify(people[:2], "Secret Station", "/")
    Notification.objects.update(attempts=30, send_after=last_try)
    import_module("msoc_review.accounts.migrations.0004_mail_is_kept").prepare_what_waits(apps, None)
    assert backlog()[0].oldest == last_try - timedelta(minutes=150)
    send_waiting()
    assert [message["Subject"] for message in box.received] == [
        "[MSOC Review] Delayed: Secret Station",
        "[MSOC Review] There was news before your access changed",
    ]


def test_news_for_many_sellers_reaches_each_ones_own_users_alone(people, django_assert_num_queries):
    north, south, west = (Seller.objects.create(name=name) for name in ("North", "South", "West"))
    for name, password, sellers in (
        ("north", "none", [north, west]),
        ("both", "none", [north, south]),
        ("west", "none", [west]),
        ("invited", "!", [south]),
    ):
        user = User.objects.create(email=f"{name}@test.example", name=name, role="seller", password=password)
        user.sellers.set(sellers)
    with django_assert_num_queries(2):
        notifications.notify_sellers({north.pk: "For\nNorth", south.pk: "For South"}, "/")
    assert sorted(Notification.objects.values_list("user__name", "text")) == [
        ("both", "For North"),
        ("both", "For South"),
        ("north", "For North"),
    ]
