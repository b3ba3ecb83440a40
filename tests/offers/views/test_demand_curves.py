"""Demand curves, import limits and the price floor and cap, on the parameter pages."""

from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from msoc_review.tables.problems import BadTable
from offers.parameters import shipped
from offers.rules import DeliveryYear, Figure
from offers.rules.clearing.areas import market_of
from offers.services import parameter_versions as versions
from offers.services import parameters
from offers.sheets.parameters import read_figures
from tests.offers.commands.test_import_parameters import SHARED
from tests.offers.sheets.test_planning_curves import rows, with_maac, workbook
from tests.offers.views.test_parameters import publish
from tests.offers.views.test_provisional_sets import make
from tests.offers.views.test_request_pages import as_shown


@pytest.fixture
def admin(world, client_of):
    return client_of(world.admin)


def edit(client, parameter, start=2028, **values):
    """As a browser sends the form: with its hidden first values, and CRLF between lines."""
    url = reverse("parameter_edit", args=[start, parameter])
    shown = {name: str(value).replace("\n", "\r\n") for name, value in as_shown(client.get(url)).items()}
    typed = {f"value_{name}".removesuffix("year"): value for name, value in values.items()}
    sent = shown | {f"initial-{name}": value for name, value in shown.items()} | typed
    return client.post(url, sent | {"source": "A new posting"}, follow=True)


def upload(client, data, kind="workbook"):
    sent = {"kind": kind, "file": SimpleUploadedFile("upload", data)}
    return client.post(reverse("parameter_import"), sent, follow=True)


def areas(start, figures=None):
    return {each.name: each for each in market_of(figures or versions.proposed(), DeliveryYear(start)).areas}


def collared():
    lines = rows()
    lines["c price"][1:] = [180, 180]
    lines["c1 price"][1] = 180
    return workbook(lines, "2028/2029")


def test_a_curve_is_shown_and_edited_a_point_to_a_line(admin):
    assert "143,697.6 @ $554.72<br>147,326.3 @ $277.36<br>" in admin.get("/parameters/2028/").text
    form = admin.get(reverse("parameter_edit", args=[2028, "demand_curve"])).text
    assert "143697.6 @ 554.72\n147326.3 @ 277.36\n" in form
    assert "one point on each line, as MW @ price" in form


def test_points_may_be_pasted_from_the_page_in_any_order(admin):
    page = edit(admin, "demand_curve", 2025, RTO="150,000.5 @ $0\r\n\r\n140,000 @ $1,200.50;")
    assert [each["after"]["value"] for each in versions.draft().changes] == ["140000 @ 1200.50; 150000.5 @ 0"]
    assert "140,000.0 @ $1,200.50<br>150,000.5 @ $0.00" in page.text
    assert page.context["clearing_warnings"] == []


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("100 @ 50\r\n200 @ 60", "The curve rises, from 50 at 100 MW to 60 at 200 MW"),
        ("100 @ 50", "from 2 to 20 points"),
        ("100 @ 50 200 @ 0", "is not one point"),
        ("100,5 @ 50; 200 @ 0", "100,5"),
        ("100 @ NaN; 200 @ 0", "NaN"),
        ("100 @ 50; 200 @ -1", "-1"),
    ],
)
def test_a_bad_curve_is_refused_at_its_lda(admin, typed, message):
    page = edit(admin, "demand_curve", MAAC=typed)
    errors = page.context["form"].errors
    assert '<a href="#id_value_MAAC">MAAC</a>' in page.text
    assert (list(errors), versions.draft()) == (["value_MAAC"], None)
    assert message in errors["value_MAAC"][0]


def test_the_rto_takes_no_import_limit(admin):
    form = admin.get(reverse("parameter_edit", args=[2028, "cetl"])).context["form"]
    assert ("value_RTO" in form.fields, "value_MAAC" in form.fields) == (False, True)
    with pytest.raises(BadTable, match="The RTO has no import limit"):
        read_figures(b"delivery_year,parameter,applies_to,value\n2028/2029,cetl,RTO,5\n", shipped())


@pytest.mark.parametrize(
    ("parameter", "start", "values", "warning"),
    [
        ("cetl", 2025, {"MAAC": ""}, "MAAC has a demand curve in 2025/2026, but no import limit"),
        ("cetl", 2025, {"PECO": "900"}, "PECO has an import limit (CETL) in 2025/2026, but no demand curve"),
        ("demand_curve", 2025, {"RTO": ""}, "No demand curve is on file for the RTO in 2025/2026"),
        ("price_floor", 2028, {"year": "400"}, "The price floor of 400 is above the price cap of 325.00"),
        ("price_cap", 2027, {"year": "300"}, "would be held by a price cap of $300.00 as well"),
        (
            "demand_curve",
            2028,
            {"DOM": "1 @ 9; 2 @ 0"},
            "a price floor of $175.00 and a price cap of $325.00",
        ),
    ],
)
def test_the_draft_warns_and_can_still_be_published(admin, parameter, start, values, warning):
    assert warning in edit(admin, parameter, start, **values).text
    publish(admin)
    assert versions.draft() is None


def test_a_year_without_curves_draws_no_warning(admin):
    assert edit(admin, "net_cone_icap", 2031, RTO="300").context["clearing_warnings"] == []


@pytest.mark.parametrize("start", [2021, 2023, 2024, 2026, 2027])
def test_a_shipped_years_workbook_changes_nothing(admin, start):
    if not SHARED.is_dir():
        pytest.skip("PJM's workbooks are not beside this checkout.")
    [path] = (SHARED / "data" / "planning_parameters").glob(f"{start}-*")
    assert "nothing to publish" in upload(admin, path.read_bytes()).text


def test_a_workbook_replaces_provisional_curves_limits_and_price_cap(admin):
    make(admin)
    estimate = Figure(DeliveryYear(2030), "price_cap", "", Decimal(300), "A guess", False, True)
    versions.propose(figures=[estimate], summary="a guess", by=None)
    publish(admin)
    assert upload(admin, workbook(rows())).context["clearing_warnings"] == []
    publish(admin)
    make(admin, demand_rate="5%")
    assert {name: (area.cetl, area.points) for name, area in areas(2030).items()} == {
        "RTO": (0, [(90, 400), (120, 250), (200, 0)]),
        "MAAC": (20, [(40, 300), (60, 0)]),
    }


def test_posted_curves_with_their_own_floor_lift_the_one_on_file(admin):
    upload(admin, collared())
    publish(admin)
    assert areas(2028)["MAAC"].points == [(40, 300), (60, 180)]
    assert areas(2028)["RTO"].points[0] == (90, 400)
    assert "nothing to publish" in upload(admin, collared()).text


def test_posted_curves_without_a_floor_stay_held_and_the_draft_says_so(admin):
    page = upload(admin, workbook(rows(), "2028/2029"))
    assert "would be held by a price floor of $175.00 and a price cap of $325.00" in page.text
    assert [areas(2028)["RTO"].points[at][1] for at in (0, -1)] == [325, 175]


def test_a_workbook_with_a_rising_curve_changes_net_cone_only(admin):
    page = upload(admin, workbook(with_maac(c_price=301), "2028/2029"))
    assert "MAAC: The curve rises" in page.text
    assert versions.proposed().number(DeliveryYear(2028), "net_cone_icap", "RTO") == 200
    assert areas(2028) == areas(2028, shipped())


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_an_export_gives_the_commands_the_sites_curves_and_imports_as_no_change(admin, form):
    upload(admin, collared())
    edit(admin, "demand_curve", MAAC=";".join(f"{100_000 + n}.5 @ {900 - n}.25" for n in range(20)))
    publish(admin)
    table = admin.get("/parameters/2028/", {"export": form}).getvalue()
    read = areas(2028, shipped().overridden_by(read_figures(table, shipped()).figures))
    assert read["RTO"].points == [(90, 400), (120, 250), (200, 180)]
    assert read["MAAC"].points == [(100_000.5 + n, 900.25 - n) for n in range(20)]
    assert "nothing to publish" in upload(admin, table, "figures").text


def test_a_provisional_set_takes_the_growth_of_demand(admin):
    assert list(make(admin, rate="", demand_rate="2%").context["form"].errors) == ["rate"]
    for typed, mw in (("", 143697.6), ("2%", 149503.0)):  # 143,697.6 MW in 2028/2029, × 1.02²
        make(admin, demand_rate=typed)
        publish(admin)
        assert areas(2030, parameters.current())["RTO"].points[0] == (mw, 588.50)  # 554.72 × 1.03²


def test_a_rate_that_outgrows_a_curve_is_refused(admin):
    assert "make the demand curves too large" in make(admin, year="2035/2036", demand_rate="50%").text
    assert versions.draft() is None
