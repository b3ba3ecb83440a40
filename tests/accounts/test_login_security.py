import base64
import hmac
import io
import re
import time

import pytest
from django.core import mail
from django.core.management import call_command
from django.test import Client
from django.urls import reverse

from msoc_review.accounts import notifications
from msoc_review.accounts.models import AuditEvent

PASSWORD = "a long and odd phrase"


def code(key, step=0):
    """RFC 6238, with its default SHA-1, 30 seconds and six digits."""
    mac = hmac.digest(base64.b32decode(key), (int(time.time()) // 30 + step).to_bytes(8), "sha1")
    return f"{(int.from_bytes(mac[mac[-1] & 15 :][:4]) & 0x7FFFFFFF) % 10**6:06}"


def log_in(user, password=PASSWORD):
    client = Client()
    return client, client.post(
        reverse("account_login"), {"login": user.email, "password": password}, follow=True
    )


def enrol(user):
    client, _ = log_in(user)
    client.post(reverse("account_reauthenticate"), {"password": PASSWORD})
    key = re.search(r'id="key">(\w+)', client.get(reverse("mfa_activate_totp")).text)[1]
    codes = client.post(reverse("mfa_activate_totp"), {"code": code(key)}, follow=True).text
    return client, key, re.findall(r"<code>(\d{8})", codes)


def is_in(client):
    return client.get("/").status_code == 200


@pytest.fixture(autouse=True)
def passwords(world):
    for user in (world.owner, world.reviewer, world.admin):
        user.set_password(PASSWORD)
        user.save()


def test_a_password_alone_no_longer_opens_the_account(world, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        _, key, _ = enrol(world.owner)
    assert AuditEvent.objects.filter(action="user.two_factor_on").count() == 1
    client, page = log_in(world.owner)
    assert "Enter your code" in page.text
    assert (
        "wrong, used or out of date" in client.post(reverse("mfa_authenticate"), {"code": code(key, 5)}).text
    )
    assert not is_in(client)
    client.post(reverse("mfa_authenticate"), {"code": code(key)})
    assert is_in(client)


def test_each_code_works_once(world):
    _, key, recovery = enrol(world.owner)
    assert len(recovery) == 10
    for typed in (code(key), recovery[0]):
        clients = [log_in(world.owner)[0] for _ in range(2)]
        for client in clients:
            client.post(reverse("mfa_authenticate"), {"code": typed})
        assert [is_in(client) for client in clients] == [True, False]


def test_guessing_codes_is_cut_off(world):
    _, key, _ = enrol(world.owner)
    client, _ = log_in(world.owner)
    for _ in range(5):
        client.post(reverse("mfa_authenticate"), {"code": "0"})
    assert "Too many" in client.post(reverse("mfa_authenticate"), {"code": code(key)}).text
    assert not is_in(client)


def test_guessing_passwords_is_cut_off(world):
    for _ in range(5):
        log_in(world.owner, "wrong")
    client, page = log_in(world.owner)
    assert "Too many" in page.text
    assert not is_in(client)
    assert is_in(log_in(world.reviewer)[0])


@pytest.mark.parametrize(
    ("rule", "let_in"), [("optional", [True, True]), ("monitor", [True, False]), ("everyone", [False, False])]
)
def test_an_administrator_can_require_it_of_sessions_under_way(world, client_of, rule, let_in):
    clients = [client_of(world.owner), client_of(world.reviewer)]
    client_of(world.admin).post(reverse("policy"), {"two_factor": rule})
    assert [client.get(world.case.get_absolute_url()).status_code == 200 for client in clients] == let_in


def test_once_required_it_can_be_set_up_but_not_turned_off(world, client_of):
    client_of(world.admin).post(reverse("policy"), {"two_factor": "everyone"})
    client, _, _ = enrol(world.owner)
    assert is_in(client)
    assert "so it stays on" in client.post(reverse("mfa_deactivate_totp")).text
    assert "Enter your code" in log_in(world.owner)[1].text


@pytest.mark.parametrize("by_command", [False, True])
def test_a_reset_ends_the_lost_phones_session(world, client_of, by_command):
    phone, _, _ = enrol(world.owner)
    if by_command:
        call_command("reset_two_factor", world.owner.email, stdout=io.StringIO())
    else:
        client_of(world.admin).post(reverse("user_reset_two_factor", args=[world.owner.pk]))
    assert not is_in(phone)
    assert is_in(log_in(world.owner)[0])


def test_enabling_a_user_again_does_not_bring_a_session_back(world, client_of):
    idle, admin = client_of(world.owner), client_of(world.admin)
    data = {"name": "Owner", "role": "seller", "sellers": [world.seller.pk]}
    for changes in ({}, {"is_active": "on"}):
        admin.post(reverse("user_edit", args=[world.owner.pk]), data | changes)
    assert not is_in(idle)
    assert is_in(log_in(world.owner)[0])


def test_a_forgotten_password_can_be_reset_while_two_step_login_waits_to_be_set_up(world, client_of):
    client, _ = log_in(world.owner)
    client_of(world.admin).post(reverse("policy"), {"two_factor": "everyone"})
    asked = client.post(reverse("account_reset_password"), {"email": world.owner.email}, follow=True)
    assert "Check your email" in asked.text
    notifications.send_waiting()
    link = re.search(r"/accounts/password/reset/key/\S+", mail.outbox[-1].body)[0]
    new = dict.fromkeys(("password1", "password2"), "another odd phrase")
    assert "password is changed" in client.post(client.get(link).url, new, follow=True).text
    client, page = log_in(world.owner, "another odd phrase")
    assert "two-step login" in page.text
    assert not is_in(client)


def test_asking_for_a_reset_waits_for_no_mail_server_and_so_shows_nobody_who_has_an_account(world):
    for email in (world.owner.email, "nobody@test.example"):
        page = Client().post(reverse("account_reset_password"), {"email": email}, follow=True)
        assert "Check your email" in page.text
    assert mail.outbox == []
    notifications.send_waiting()
    assert [each.to for each in mail.outbox] == [[world.owner.email]]
