import re
from datetime import timedelta

from django.core import mail
from django.utils import timezone

from msoc_review.accounts import notifications
from offers.services import conversation, deadlines
from tests.stack.harness import free_port
from tests.world import just_after


def sent():
    mail.outbox.clear()
    notifications.send_waiting()
    return {message.to[0].split("@")[0]: message for message in mail.outbox}


def test_each_move_mails_the_others_with_a_link_and_no_figures(world):
    world.prepare()
    world.draft_request()
    assert sent() == {}
    sellers = {"owner", "colleague", "consultant"}
    for move in ("submit", "start_review", "ask", "answer", "determine", "disagree", "record_pjm"):
        request, messages = world.act(move), sent()
        by_seller = move in ("submit", "answer", "disagree")
        assert set(messages) == (sellers - {"owner"} | {"reviewer"} if by_seller else sellers), move
        for message in messages.values():
            assert request.get_absolute_url() in message.body
            assert not re.search(r"\$|\d\.\d\d\b", message.subject + message.body)


def test_an_internal_note_mails_nobody_and_several_notices_share_one_email(world):
    conversation.post(case=world.case, body="Internal", by=world.reviewer)
    assert sent() == {}
    for body in ("One", "Two", "Two"):
        conversation.post(case=world.case, body=body, share=True, by=world.reviewer)
    assert (
        sent()["owner"].subject
        == "[MSOC Review] Secret Station, 2023/2024 BRA: there is a new message (and 1 more)"
    )


def test_a_name_cannot_add_a_header(world):
    conversation.post(case=world.add_case("Unit\nBcc: x@test.example"), body="Hello", by=world.owner)
    assert "Bcc" not in sent()["reviewer"].message()


def test_reminders_go_once_a_week_and_a_day_before_to_those_with_work_left(world, travel):
    world.prepare()
    reminded = []
    for days in (9, 8, 7, 2, 1, 0):
        travel(just_after(world.auction.certification_due - timedelta(days)))
        deadlines.send_reminders()
        reminded.append(set(sent()))
    rivals = {"rival", "consultant"}
    assert reminded == [set(), rivals, set(), rivals, set(), set()]


def test_mail_that_fails_is_sent_later(world, settings, travel):
    conversation.post(case=world.case, body="Hello", by=world.owner)
    working = settings.EMAIL_BACKEND
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    assert sent() == {}
    settings.EMAIL_BACKEND = working
    travel(timezone.now() + timedelta(minutes=2))
    assert set(sent()) == {"colleague", "consultant", "reviewer"}
    assert sent() == {}
