import io
import re

import pytest
from django.core import mail
from django.core.management import CommandError, call_command
from django.test import Client
from django.urls import reverse

from msoc_review.accounts import notifications
from msoc_review.accounts.models import Seller, User

PASSWORD = "a long and odd phrase"
CHOSEN = {"new_password1": PASSWORD, "new_password2": PASSWORD}


def emailed_path():
    return re.search(r"https?://[^/]+(/\S+)", mail.outbox[-1].body)[1]


def invite(world, client_of, **changes):
    data = {
        "name": "New Analyst",
        "email": "New@Test.example",
        "role": "seller",
        "sellers": [world.seller.pk],
    }
    return client_of(world.admin).post(reverse("user_new"), data | changes)


def test_an_invitation_works_once(world, client_of):
    invite(world, client_of)
    client, link = Client(), emailed_path()
    assert "too short" in client.post(link, {"new_password1": "short", "new_password2": "short"}).text
    assert "Owner Power" in client.post(link, CHOSEN, follow=True).text
    assert Client().get(link).status_code == 404
    login = Client().post(reverse("account_login"), {"login": "NEW@test.example", "password": PASSWORD})
    assert login.url == "/"


def test_inviting_again_ends_the_earlier_link(world, client_of):
    invite(world, client_of)
    first = emailed_path()
    client_of(world.admin).post(reverse("user_invite", args=[User.objects.get(name="New Analyst").pk]))
    assert [Client().get(link).status_code for link in (first, emailed_path())] == [404, 200]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sellers": []}, "at least one seller"),
        ({"role": "reviewer"}, "cannot also"),
        ({"email": "OWNER@test.example"}, "already"),
    ],
)
def test_a_bad_invitation_is_refused(world, client_of, changes, message):
    assert message in invite(world, client_of, **changes).text
    assert not User.objects.filter(name="New Analyst").exists()


def test_disabling_a_user_ends_their_session(world, client_of):
    client = client_of(world.owner)
    data = {"name": "Owner", "role": "seller", "sellers": [world.seller.pk]}
    client_of(world.admin).post(reverse("user_edit", args=[world.owner.pk]), data)
    assert client.get("/").url.startswith(reverse("account_login"))


def test_an_administrator_cannot_lock_themselves_out(world, client_of):
    data = {"name": "Admin", "role": "reviewer", "is_active": "on"}
    assert (
        "Ask another" in client_of(world.admin).post(reverse("user_edit", args=[world.admin.pk]), data).text
    )


def test_password_reset(world):
    client = Client()
    client.post(reverse("account_reset_password"), {"email": world.owner.email})
    notifications.send_waiting()
    client.post(client.get(emailed_path()).url, {"password1": PASSWORD, "password2": PASSWORD})
    world.owner.refresh_from_db()
    assert world.owner.check_password(PASSWORD)


def test_seller_names_are_unique_in_any_case(world, client_of):
    assert "already" in client_of(world.admin).post(reverse("seller_new"), {"name": "OWNER POWER"}).text
    assert Seller.objects.count() == 2


def test_the_first_administrator_comes_from_the_command_line(db):
    output = io.StringIO()
    call_command("invite_admin", "first@test.example", stdout=output)
    assert "Add the sellers" in Client().post(output.getvalue().strip(), CHOSEN, follow=True).text
    with pytest.raises(CommandError, match="active"):
        call_command("invite_admin", "first@test.example")
