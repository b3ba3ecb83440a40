from decimal import Decimal

from django.urls import reverse

from offers.models import ParameterVersion
from offers.rules import DeliveryYear, Figure
from offers.rules.records import figure_record
from offers.services import parameter_versions as versions
from tests.offers.rules.test_provisional import five_year_crf
from tests.offers.services.standard import COSTS, FIGURES
from tests.offers.views.test_parameters import CT, publish

YEAR, BONUS = DeliveryYear(2030), "bonus_depreciation"


def make(client, **fields):
    return client.post(reverse("parameter_new_year"), {"year": "2030/2031", "rate": "3%"} | fields)


def test_the_standard_case_and_its_earlier_projects_are_priced_on_one_set(world, client_of):
    admin = client_of(world.admin)
    make(admin, cone_rate="10%")
    publish(admin)
    figures = versions.proposed()
    assert figures.number(YEAR, "default_gross_acr", CT) == Decimal("58.53")
    assert figures.number(YEAR, "net_cone_icap", "RTO") == Decimal("311.33")  # 257.30 × 1.1²
    case = world.prepare(world.add_auction(2030).cases.get(resource=world.case.resource), verified=False)
    world.set_figures(case, **FIGURES)
    assert world.submit("50", case=case).offer.cap == Decimal("51.89")

    projects = {
        f"project_{number}": {
            "name": "Rotor",
            "investment": "1000000",
            "first_year": year,
            "recovery_years": "5",
        }
        for number, year in enumerate(("2028/2029", "2029/2030"), 1)
    }
    request = world.file_request(COSTS | projects, case=case)
    yearly = 1.10 * 1.03**4 * 3_000_000 + 2_000_000 * five_year_crf(0)
    cap = (yearly / 100 - 10_000) / 365 / 0.6
    assert f"${cap:.2f}" in client_of(world.owner).get(request.get_absolute_url()).text


def test_the_form_and_the_years_page_warn_of_a_reset(world, client_of):
    admin, form = client_of(world.admin), reverse("parameter_new_year")
    pages = [
        form,
        f"{form}?year=2030/2031",
        "/parameters/2030/",
        f"{form}?year=2029/2030",
        "/parameters/2029/",
    ]
    assert ["PJM may reset" in admin.get(page).text for page in pages] == [True, True, True, False, False]
    assert "CRF inputs for 2026/2027 to 2029/2030" in admin.get("/parameters/2029/").text


def test_a_set_needs_the_acr_rate(world, client_of):
    assert list(make(client_of(world.admin), rate="", cone_rate="2%").context["form"].errors) == ["rate"]
    assert versions.draft() is None


def test_a_stated_bonus_replaces_an_assumed_one_and_outlasts_a_blank(world, client_of):
    admin = client_of(world.admin)
    for typed, expected in (("", 0), ("100%", 1), ("", 1), ("0%", 0)):
        make(admin, bonus_depreciation=typed)
        assert {versions.proposed().number(DeliveryYear(each), BONUS) for each in range(2026, 2031)} == {
            expected
        }


def test_a_typed_estimate_stays_whatever_its_source_says(world, client_of):
    source = "52.00 in 2026/2027, escalated at 9% a year"
    typed = [
        Figure(YEAR, "default_gross_acr", CT, Decimal("73.40"), source, False, True),
        Figure(YEAR, "net_cone_icap", "RTO", Decimal(300), source, False, True),
    ]
    versions.propose(figures=typed, summary="typed", by=world.admin)
    make(client_of(world.admin))
    assert [versions.proposed().get(*each.key) for each in typed] == typed
    assert versions.proposed().lda(YEAR, "PECO") == "EMAAC"


def test_one_real_figure_among_estimates_leaves_the_other_ldas_modelled(world, client_of):
    make(client_of(world.admin))
    versions.propose(
        figures=[Figure(YEAR, "net_cone_icap", "RTO", Decimal(300), "PJM")], summary="one", by=None
    )
    make(client_of(world.admin), cone_rate="0%")
    values = [versions.proposed().number(YEAR, "net_cone_icap", lda) for lda in ("RTO", "EMAAC")]
    assert values == [300, Decimal("427.99")]


def test_a_set_stored_by_the_first_release_is_made_again(world, client_of):
    stored = [
        ("default_gross_acr", CT, "56.29", "52.00 in 2026/2027, escalated at 2% a year"),
        ("default_gross_acr", "coal", "99", "Our own figure, escalated at a guess"),
        (BONUS, "", "0.4", "Carried over from 2025/2026"),
    ]
    figures = [
        Figure(YEAR, name, key, Decimal(value), source, False, True) for name, key, value, source in stored
    ]
    ParameterVersion.objects.create(
        number=1, changes=[{"before": None, "after": figure_record(each)} for each in figures]
    )
    admin = client_of(world.admin)
    publish(admin)
    make(admin)
    assert [versions.proposed().number(*each.key) for each in figures] == [Decimal("58.53"), 99, 0]


def test_a_set_made_again_drops_an_lda_that_is_no_longer_modelled(world, client_of):
    make(client_of(world.admin))
    posted = [
        Figure(DeliveryYear(2029), "net_cone_icap", lda, Decimal(300), "PJM") for lda in ("RTO", "MAAC")
    ]
    versions.propose_workbook(figures=posted, by=None)
    make(client_of(world.admin))
    assert versions.proposed().lda(YEAR, "PECO") == "MAAC"
