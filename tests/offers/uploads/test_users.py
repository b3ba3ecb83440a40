import re

import pytest
from django.urls import reverse

from msoc_review.accounts import notifications
from msoc_review.accounts.models import Seller, User
from offers.uploads.jobs import OUT_OF_DATE
from offers.uploads.kinds.users import UserImporter
from tests.offers.uploads.sending import places, statuses

HEADER = "Company,Contact,E-mail address"
ANALYST = "Owner Power,Analyst,Analyst@Owner.Example"


def sheet(*rows):
    return "\n".join([HEADER, *rows])


def acts_for(email):
    return [seller.name for seller in User.objects.get(email=email).sellers.all()]


def links(mailoutbox):
    notifications.send_waiting()
    found = {mail.to[0]: re.search(r"/accounts/invitation/\S+", mail.body)[0] for mail in mailoutbox}
    assert len(found) == len(mailoutbox)
    mailoutbox.clear()
    return found


def test_each_new_user_gets_one_link_and_only_the_sellers_of_their_rows(world, send, mailoutbox, client):
    rows = [
        ANALYST,
        ANALYST,
        "owner power,Adviser,adviser@both.example",
        "Rival Energy,,adviser@both.example",
    ]
    preview = send("users", sheet(*rows), by=world.admin, several_sellers="on", apply=False)
    assert (statuses(preview), links(mailoutbox)) == (["new"] * 3, {})
    assert preview.preview[2]["detail"] == 'Will see the data of "Rival Energy". Also acts for "Owner Power".'

    send("users", sheet(*rows), by=world.admin, several_sellers="on")
    sent = links(mailoutbox)
    assert {email: acts_for(email) for email in sent} == {
        "analyst@owner.example": ["Owner Power"],
        "adviser@both.example": ["Owner Power", "Rival Energy"],
    }
    password = dict.fromkeys(("new_password1", "new_password2"), "a passphrase for tests")
    client.post(sent["analyst@owner.example"], password)
    opened = [client.get(case.get_absolute_url()).status_code for case in (world.case, world.rival_case)]
    assert opened == [200, 404]

    assert (
        statuses(send("users", sheet(*rows), by=world.admin, several_sellers="on")),
        links(mailoutbox),
    ) == (
        ["unchanged"] * 3,
        {},
    )
    send("users", sheet(*rows), by=world.admin, several_sellers="on", invite_again="on")
    assert list(links(mailoutbox)) == ["adviser@both.example"]
    assert client.get(sent["adviser@both.example"]).status_code == 404


def test_a_second_seller_must_be_allowed_and_takes_none_away(world, send):
    slipped = sheet(f"Rival Energy,,{world.owner.email}")
    assert places(send("users", slipped, by=world.admin)) == [(2, "seller")]
    assert acts_for(world.owner.email) == ["Owner Power"]
    assert statuses(send("users", slipped, by=world.admin, several_sellers="on")) == ["changed"]
    assert acts_for(world.owner.email) == ["Owner Power", "Rival Energy"]


def test_every_fault_is_named_and_nobody_is_invited(world, send):
    User.objects.filter(pk=world.rival.pk).update(is_active=False)
    faults = {
        "Owner Powr,Clerk,clerk@owner.example": "seller",
        "Owner Power,Clerk,a@owner.example; b@owner.example": "email",
        "Owner Power,Clerk,": "email",
        "Owner Power,,clerk@owner.example": "name",
        f"Owner Power,,{world.reviewer.email}": "email",
        f"Owner Power,,{world.rival.email}": "email",
        "Rival Energy,Somebody else,analyst@owner.example": "name",
    }
    upload = send("users", sheet(ANALYST, *faults), by=world.admin)
    assert sorted(places(upload)) == list(enumerate(faults.values(), 3))
    assert not User.objects.filter(email="analyst@owner.example").exists()


def test_access_that_is_taken_away_meanwhile_is_not_given_back(world, send, monkeypatch):
    Seller.objects.create(name="Third Power")
    monkeypatch.setattr(UserImporter, "prepare", lambda self: world.consultant.sellers.remove(world.seller))
    third = sheet(f"Third Power,,{world.consultant.email}")
    upload = send("users", third, by=world.admin, several_sellers="on")
    assert (upload.error, acts_for(world.consultant.email)) == (OUT_OF_DATE, ["Rival Energy"])


@pytest.mark.parametrize("cell", ["Analyst <analyst@owner.example>;", "mailto:Analyst@owner.example"])
def test_a_pasted_address_gets_an_invitation_that_says_who_and_for_whom(world, send, mailoutbox, cell):
    send("users", f"Seller,Contact Name,Contact Email\nOwner Power,Analyst,{cell}", by=world.admin)
    notifications.send_waiting()
    [mail] = mailoutbox
    assert mail.to == ["analyst@owner.example"]
    assert "Office of the Market Monitor invites you" in mail.body
    assert "You will act for: Owner Power\n" in mail.body


def test_a_heading_that_is_not_known_is_blamed_and_not_its_rows(world, send):
    upload = send("users", f"seller,name,where to write\n{ANALYST}", by=world.admin)
    assert upload.errors == [["This column is missing.", None, "email"]]


def test_a_footnote_is_only_a_warning(world, send):
    upload = send("users", sheet(ANALYST, "* As of December,,"), by=world.admin)
    assert (statuses(upload), [row for _, row, _ in upload.warnings]) == (["new"], [3])


def test_a_site_with_no_mail_says_so(world, send, monkeypatch):
    monkeypatch.setattr(notifications, "is_delivered", lambda: False)
    [(warning, *_)] = send("users", sheet(ANALYST), by=world.admin, apply=False).warnings
    assert "no invitation will arrive" in warning


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_the_template_has_a_row_for_a_seller_with_nobody(world, send, client_of, ending):
    Seller.objects.create(name="Third Power")
    template = client_of(world.admin).get(reverse(f"upload_template_{ending}", args=["users"])).content
    assert ending == "xlsx" or template.splitlines()[-1] == b"Third Power,,"
    upload = send("users", template, by=world.admin)
    assert (set(statuses(upload)), upload.warnings) == ({"unchanged"}, [])


@pytest.mark.parametrize("who", ["owner", "reviewer"])
def test_only_an_administrator_has_it(world, client_of, who):
    client = client_of(getattr(world, who))
    for name in ("upload_new", "upload_template_csv"):
        assert client.get(reverse(name, args=["users"])).status_code == 404
