"""The zones given to WEST here are invented."""

import csv
import json
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from msoc_review.core.errors import Refusal
from msoc_review.tables.xlsx import workbook_bytes
from offers.commands import import_parameters, screen
from offers.models import Case, Resource
from offers.parameters import shipped
from offers.rules import DeliveryYear, Figure
from offers.services import ldas, parameters
from offers.services import parameter_versions as versions
from tests.offers.views.test_parameters import publish
from tests.offers.views.test_request_pages import as_shown

FORM, YEAR = "/parameters/lda/", DeliveryYear(2030)
CORRECT = f"{FORM}?name=WEST"
WEST = {
    "name": "West",
    "first_year": "2029/2030",
    "parent": "RTO",
    "members": ["AEP", "APS"],
    "source": "Invented",
}


@pytest.fixture
def admin(world, client_of):
    return client_of(world.admin)


def errors(page):
    return " ".join(message for messages in page.context["form"].errors.values() for message in messages)


def enter_net_cone(admin, value):
    url = reverse("parameter_edit", args=[2030, "net_cone_icap"])
    admin.post(url, as_shown(admin.get(url)) | {"value_WEST": value, "source": "Invented"})


@pytest.fixture
def west(world, admin):
    """In force, in a year whose default cap is half of Net CONE: $100 in the RTO, and $150 in WEST."""
    rules = [
        ("cap_regime", "", "net_cone_b"),
        ("balancing_ratio", "", Decimal("0.5")),
        ("net_cone_icap", "RTO", Decimal(200)),
    ]
    versions.propose(figures=[Figure(YEAR, *each, "Invented") for each in rules], summary="rules", by=None)
    admin.post(FORM, WEST)
    enter_net_cone(admin, "300")
    publish(admin)


def workbook():
    summary = [["", "RTO", "MAAC", "WEST"], ["Net CONE, $/MW-Day (UCAP Price)", 250, 300, 450]]
    headings = ["Zone/LDA", "Net CONE, $/MW-Day, ICAP Price", "Net CONE, $/MW-Day, UCAP Price"]
    prices = [headings, ["RTO", 200, 250], ["MAAC", 240, 300], ["West (1)", 360, 450]]
    return workbook_bytes(
        {"Parameters": (["2029/2030", "", "", ""], summary), "Net CONE": (["", "", ""], prices)}
    )


def test_an_lda_is_drafted_audited_and_published(world, admin, client_of):
    seller = client_of(world.owner)
    assert "inside RTO, holding AEP, APS" in admin.post(FORM, WEST, follow=True).text
    assert ["WEST" in each.get("/parameters/").text for each in (admin, seller)] == [True, False]
    assert "WEST" not in admin.get("/resources/new/").text
    publish(admin)
    assert "WEST" in seller.get("/parameters/").text
    assert 'value="WEST"' in admin.get("/resources/new/").text
    assert "the LDA WEST from 2029/2030, inside RTO, holding AEP, APS" in admin.get(reverse("audit")).text


def test_it_counts_only_in_a_year_with_its_net_cone(west, admin):
    now = parameters.current()
    assert [now.lda(YEAR, place) for place in ("AEP", "WEST", "DOM")] == ["WEST", "WEST", "RTO"]
    for year in shipped().years:
        assert [now.lda(year, zone) for zone in now.zones] == [
            shipped().lda(year, zone) for zone in now.zones
        ]
    assert "WEST" not in admin.get("/parameters/2028/net_cone_icap/").text
    assert "WEST begins in 2031/2032" in errors(admin.post(CORRECT, WEST | {"first_year": "2031/2032"}))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"name": "west"}, "WEST is an LDA already"),
        ({"name": "W est"}, "WEST is an LDA already"),
        ({"name": "Dominion"}, "already names DOM"),
        ({"name": "External"}, "already names EXTERNAL"),
        ({"name": "=1+1"}, "cannot name an LDA"),
        ({"name": "SOUTH", "members": ["AEP", "DOM"]}, "cannot take AEP out of WEST"),
        ({"name": "SOUTH", "members": []}, "Name the zones"),
    ],
)
def test_a_misfit_is_refused(west, admin, changes, message):
    assert message in errors(admin.post(FORM, WEST | changes))
    assert versions.draft() is None


def test_a_correction_and_a_removal_show_their_effect_in_later_years(world, west, admin):
    world.add_auction(2030)
    for zone in ("AEP", "APS", "DOM"):
        world.add_case(zone, zone=zone)

    def caps(page):
        return {each.case.zone: (each.before.cap, each.after.cap) for each in page.context["page"]}

    moved = WEST | {"members": ["AEP", "DOM"], "first_year": "2028/2029"}
    assert caps(admin.post(CORRECT, moved, follow=True)) == {"APS": (150, 100), "DOM": (100, 150)}
    publish(admin)
    assert [each.value for each in parameters.current() if each.parameter == "added_lda"] == ["RTO: AEP DOM"]
    assert caps(admin.post(CORRECT, {"remove": "yes"}, follow=True)) == {"AEP": (150, 100), "DOM": (150, 100)}
    publish(admin)
    assert parameters.current().ldas == shipped().ldas
    assert parameters.current().get(YEAR, "net_cone_icap", "WEST") is None


def test_one_in_use_is_not_removed(world, west, admin):
    draft = ldas.propose_removal(name="WEST", by=world.admin)
    world.add_case("Border Unit", lda="WEST")
    with pytest.raises(Refusal, match="LDA of Border Unit"):
        versions.publish(reason="A mistake.", version=draft.edit_version, by=world.admin)
    versions.discard(by=world.admin)
    Resource.objects.update(lda="")
    assert "Border Unit in the 2023/2024" in errors(admin.post(CORRECT, {"remove": "yes"}))
    Case.objects.update(lda="")
    admin.post(FORM, WEST | {"name": "TIP", "parent": "WEST", "members": ["AEP"]})
    assert "Correct TIP first" in errors(admin.post(CORRECT, {"remove": "yes"}))


def test_the_workbook_page_says_how_to_add_it_and_then_reads_it(admin):
    def upload():
        file = SimpleUploadedFile("book.xlsx", workbook())
        return admin.post(reverse("parameter_import"), {"kind": "workbook", "file": file}, follow=True).text

    assert "Add an LDA" in upload()
    admin.post(FORM, WEST)
    assert "left out" not in upload()
    admin.post(reverse("parameter_new_year"), {"year": "2030/2031", "rate": "0%", "cone_rate": "10%"})
    assert versions.proposed().number(YEAR, "net_cone_icap", "WEST") == 396


def test_the_command_knows_the_sites_ldas(admin, tmp_path, capsys, monkeypatch):
    (path := tmp_path / "book.xlsx").write_bytes(workbook())
    monkeypatch.setenv("MSOC_DATA_DIR", str(tmp_path))

    def run(*flags):
        assert import_parameters.main([str(path), "--format", "json", *flags]) == 0
        printed = capsys.readouterr()
        return "WEST" in json.loads(printed.out)["ldas"], "Add an LDA" in printed.err

    assert run("--dry-run") == (False, True)
    admin.post(FORM, WEST)
    publish(admin)
    assert (run("--dry-run"), versions.draft()) == ((True, False), None)
    run("--publish", "Posted.")
    assert parameters.current().lda(DeliveryYear(2029), "APS") == "WEST"


@pytest.mark.parametrize("page", ["/parameters/", "/parameters/2030/"])
@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_an_export_takes_it_to_the_screen_command_and_back(west, admin, tmp_path, capsys, page, form):
    (figures := tmp_path / f"figures.{form}").write_bytes(admin.get(page, {"export": form}).getvalue())
    (offers := tmp_path / "offers.csv").write_text(
        "seller,resource,technology,zone,lda,delivery_year,icap_mw,block_mw,price\n"
        "S,A,CT,AEP,,2030/2031,10,10,1\nS,B,CT,DOM,West,2030/2031,10,10,1\nS,C,CT,DOM,,2030/2031,10,10,1\n"
    )
    screen.main([str(offers), "--parameters", str(figures), "--format", "csv"])
    assert [Decimal(row["cap"]) for row in csv.DictReader(capsys.readouterr().out.splitlines())] == [
        150,
        150,
        100,
    ]
    with figures.open("rb") as file:
        assert admin.post(reverse("parameter_import"), {"kind": "figures", "file": file}).status_code == 302
    assert versions.draft() is None
