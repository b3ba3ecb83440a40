"""PJM's records in, and limits out, as a script does it. The standard case's default cap is $51.89."""

import csv
import json
from datetime import date, timedelta

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts.models import AuditEvent
from msoc_review.core.errors import Refusal
from offers.models import OfferRevision, Request
from offers.services import offers, screening
from tests.offers.services.standard import COSTS
from tests.world import fresh, just_after

OWN, RIVAL = "Owner Power,Secret Station", "Rival Energy,Rival Unit"
OFFERS = "seller,resource,block_mw,price"
CERTIFICATIONS = "seller,resource,state_support,buyer_side_power,certified_on"
DECISIONS = "seller,resource,request,outcome,value,decided_on"


@pytest.fixture
def site(standard, tmp_path, capsys, monkeypatch):
    for command in ("import_sheet", "export_limits"):
        monkeypatch.setattr(
            f"msoc_review.stack.management.commands.{command}.require_installation", lambda: None
        )

    def load(kind, *lines, flags=("--apply",), by=None):
        path = tmp_path / "rival-notes.csv"
        path.write_text("\n".join(lines))
        capsys.readouterr()
        call_command("import_sheet", kind, str(path), "--as", (by or standard.reviewer).email, *flags)
        screening.rescreen_owed(100)
        return capsys.readouterr()

    def refused(*args, **kwargs):
        with pytest.raises(CommandError) as error:
            load(*args, **kwargs)
        assert error.value.returncode == 2
        return f"{capsys.readouterr().err}{error.value}"

    def exported(form="json"):
        capsys.readouterr()
        call_command("export_limits", "--delivery-year", "2030/31", "--format", form)
        text = capsys.readouterr().out
        return {each["resource"]: each for each in json.loads(text)["resources"]} if form == "json" else text

    standard.load, standard.refused, standard.exported = load, refused, exported
    return standard


def test_every_resource_has_a_row_with_or_without_an_offer(site):
    site.load("offers", OFFERS, f"{OWN},60,51.89", f"{OWN},15,70")
    rows = site.exported()
    keys = ["position_mw", "cap", "floor", "subject_to_mopr", "provisional", "verdict", "withheld_mw"]
    assert [rows["Secret Station"][key] for key in keys] == [100, 51.89, None, False, False, "above_cap", 25]
    assert [rows["Rival Unit"][key] for key in keys] == [100, 0, None, False, False, None, 0]
    assert [row["cap"] for row in csv.DictReader(site.exported("csv").splitlines())] == ["51.89", "0.00"]
    assert "$51.89" in site.exported("table")


def test_a_sellers_own_figures_never_reach_the_export(site):
    site.prepare(site.rival_case, verified=False)
    site.submit("90", case=site.rival_case, net_eas="0", ucap_factor="0.5")
    row = site.exported()["Rival Unit"]
    assert (row["cap"], row["verdict"]) == (None, "incomplete")


def test_without_apply_nothing_is_stored(site):
    assert "1 new" in site.load("offers", OFFERS, f"{OWN},100,50", flags=()).out
    assert not OfferRevision.objects.exists()


def test_every_fault_is_named_by_row_and_nothing_is_stored(site):
    said = site.refused(
        "offers", OFFERS, f"{OWN},100,50", "Rival Energy,Rival Unjt,100,0", f"{RIVAL},100,free"
    )
    assert all(words in said.lower() for words in ("row 3", "rival unit", "row 4", '"free" is not a number'))
    assert not OfferRevision.objects.exists()
    assert "price" in site.refused("offers", "seller,resource,block_mw", f"{OWN},100")


def test_the_command_has_the_permissions_of_the_page(site):
    today = timezone.localdate()
    assert "Only reviewers" in site.refused(
        "certifications", CERTIFICATIONS, f"{RIVAL},yes,no,{today}", by=site.owner
    )
    assert "Only administrators" in site.refused("resources", "seller,resource")


def test_pjms_offer_supersedes_the_sellers_own_and_cannot_be_covered_by_it(site):
    site.submit("50")
    site.decide("approve")
    site.load("offers", OFFERS, f"{OWN},100,400")
    case = fresh(site.case)
    assert (case.offer.state, case.offer.verdict, case.offer_revisions.count()) == (
        "submitted",
        "above_cap",
        2,
    )
    with pytest.raises(Refusal, match="filed it with PJM"):
        site.submit("50")
    with pytest.raises(Refusal, match="filed it with PJM"):
        offers.withdraw(case=case, by=site.owner)


def test_a_decision_outlasts_a_record_that_confirms_the_offer(site):
    site.submit("50")
    site.decide("approve")
    site.load("offers", OFFERS, f"{OWN},100,50")
    assert (fresh(site.case).offer.state, fresh(site.case).offer.is_from_pjm) == ("approved", True)
    assert "1 unchanged" in site.load("offers", OFFERS, f"{OWN},100,50").out


def test_an_offer_entered_here_and_not_with_pjm_does_not_hide_withholding(site, travel):
    site.submit("50")
    travel(just_after(site.auction.window_closes))
    assert "Secret Station" in site.load("offers", OFFERS, f"{RIVAL},100,0").err
    site.load("offers", OFFERS, f"{RIVAL},100,0", flags=("--apply", "--whole-record"))
    assert (site.exported()["Secret Station"]["withheld_mw"], fresh(site.case).offer.state) == (
        100,
        "not_offered",
    )


def test_after_the_close_a_correction_needs_a_reason_and_reopens_nothing(site, travel):
    travel(just_after(site.auction.window_closes))
    site.load("offers", OFFERS, f"{OWN},100,500")
    assert "reason" in site.refused("offers", OFFERS, f"{OWN},100,50")
    site.load("offers", OFFERS, f"{OWN},100,50", flags=("--apply", "--reason", "PJM resent it."))
    assert fresh(site.case).offer.verdict == "pass"
    assert AuditEvent.objects.filter(summary__contains="PJM resent it.", internal=True).exists()
    with pytest.raises(Refusal, match="deadline"):
        site.submit("10", case=site.rival_case)


def test_staff_see_who_loaded_a_row_from_which_file_and_sellers_do_not(site, client_of):
    site.load("offers", OFFERS, f"{OWN},100,50", f"{RIVAL},100,0")
    upload = site.case.uploads.get()
    for user, sees in ((site.admin, True), (site.owner, False)):
        client = client_of(user)
        assert (b"rival-notes.csv" in client.get(site.case.get_absolute_url()).content) is sees
        assert (client.get(upload.get_absolute_url()).status_code == 200) is sees


@pytest.mark.parametrize(
    ("written", "other", "meant"),
    [
        ("2026-03-04", "2026-03-20", date(2026, 3, 4)),
        ("3/4/2026", "3/20/2026", date(2026, 3, 4)),
        ("3/4/2026", "20/3/2026", date(2026, 4, 3)),
        ("2026-03-05T03:00:00Z", "46100", date(2026, 3, 4)),  # Still the 4th in Eastern time.
    ],
)
def test_certifications_keep_their_true_dates(site, written, other, meant):
    site.load("certifications", CERTIFICATIONS, f"{OWN},yes,no,{written}", f"{RIVAL},no,no,{other}")
    rows = site.exported()
    assert fresh(site.case).certified_on == meant
    assert (rows["Secret Station"]["floor"], rows["Rival Unit"]["subject_to_mopr"]) == (51.89, False)


def test_a_certification_needs_both_answers_and_a_day_that_has_come(site):
    tomorrow = timezone.localdate() + timedelta(1)
    said = site.refused(
        "certifications", CERTIFICATIONS, f"{OWN},no,,2026-03-04", f"{RIVAL},no,no,{tomorrow}"
    )
    assert all(words in said for words in ("buyer_side_power", "in the future"))


def test_staff_record_an_election_that_was_made_elsewhere(site):
    site.load(
        "figures",
        "seller,resource,net_eas,ucap_factor,position_mw,cap_basis",
        f"{RIVAL},10000,0.6,40,default",
    )
    assert [site.exported()["Rival Unit"][key] for key in ("cap", "position_mw")] == [51.89, 40]


@pytest.mark.parametrize(
    ("cells", "cap"), [("sellers,", 123.94), ("other,99.5", 99.5), ("approved,", 123.94), ("Denied,", 51.89)]
)
def test_pjms_decision_sets_the_cap(site, cells, cap):
    site.file_request(COSTS)
    row = f"{OWN},cap,{cells},{timezone.localdate()}"
    site.load("decisions", DECISIONS, row)
    assert site.exported()["Secret Station"]["cap"] == cap
    assert "1 unchanged" in site.load("decisions", DECISIONS, row).out


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("floor,other,5", "no submitted floor request"),
        ("cap,sellers,5", "That outcome means $123.94"),
        ("cap,monitors,", "determined no value"),
        ("cap,other,", "Give one value"),
    ],
)
def test_a_decision_that_does_not_fit_is_refused(site, cells, words):
    site.file_request(COSTS)
    assert words in site.refused("decisions", DECISIONS, f"{OWN},{cells},{timezone.localdate()}")
    assert Request.objects.get().state == "submitted"


@pytest.mark.parametrize("kind", ["certifications", "filed_offers", "decisions", "figures"])
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_template_goes_back_through_the_page_unchanged(site, client_of, kind, ending, tmp_path):
    site.file_request(COSTS)
    site.act("record_pjm")
    site.load("offers", OFFERS, f"{OWN},100,50")
    client, path = client_of(site.reviewer), tmp_path / f"sheet.{ending}"
    path.write_bytes(
        client.get(reverse(f"upload_template_{ending}", args=[kind]), {"auction": site.auction.pk}).content
    )
    with path.open("rb") as file:
        page = client.post(
            reverse("upload_new", args=[kind]), {"auction": site.auction.pk, "file": file}, follow=True
        )
    assert b"nothing to apply" in page.content


def test_a_late_change_to_no_that_was_made_with_pjm_waits_for_a_reviewer(site, travel):
    site.load("certifications", CERTIFICATIONS, f"{OWN},yes,no,{timezone.localdate()}")
    travel(just_after(site.auction.certification_due))
    row = f"{OWN},no,no,{timezone.localdate()}"
    assert "waits for a reviewer" in site.load("certifications", CERTIFICATIONS, row).err
    assert (site.floor(), fresh(site.case).retracted_answers) == ("51.89", ["has_state_support"])
    assert "1 unchanged" in site.load("certifications", CERTIFICATIONS, row).out


def test_what_staff_load_in_a_sellers_favor_after_the_close_is_shown_to_a_reviewer(site, travel):
    travel(just_after(site.auction.window_closes))
    site.load("figures", "seller,resource,position_mw,cap_basis", f"{OWN},0,", f"{RIVAL},,default")
    assert [case.concerns.get().kind for case in (site.case, site.rival_case)] == ["after_close"] * 2
