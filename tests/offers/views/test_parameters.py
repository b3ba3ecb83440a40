from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from msoc_review.core.errors import Conflict, Refusal
from msoc_review.tables.writing import csv_bytes
from offers import tasks
from offers.models import ParameterVersion
from offers.parameters import shipped
from offers.rules import DeliveryYear, Figure
from offers.rules.provisional import provisional_figures
from offers.services import parameter_versions as versions
from offers.services import parameters
from offers.uploads.kinds.offers import OfferImporter
from offers.uploads.views import sheet_of
from tests.offers.views.test_request_pages import as_shown
from tests.world import CLAIM, fresh, text_of_letter

CT = "combustion_turbine"


def publish(client, reason="As posted."):
    url = versions.draft().get_absolute_url()
    client.post(url, as_shown(client.get(url)) | {"reason": reason})
    tasks.sweep()


def change_default_acr(client, value, start=2023):
    url = reverse("parameter_edit", args=[start, "default_gross_acr"])
    return client.post(
        url, as_shown(client.get(url)) | {f"value_{CT}": value, "source": "A new posting"}, follow=True
    )


def test_a_change_shows_its_effect_and_applies_only_when_published(world, client_of):
    world.prepare()
    world.submit("13")
    letter, admin = world.decide("approve").letters.get(), client_of(world.admin)
    [effect] = change_default_acr(admin, "$50.00").context["page"]
    assert (effect.before.cap, effect.after.cap, effect.after.verdict) == (
        Decimal("13.77"),
        Decimal("12.39"),
        "above_cap",
    )
    assert (len(versions.draft().changes), parameters.current()) == (1, shipped())
    assert client_of(world.owner).get(versions.draft().get_absolute_url()).status_code == 404

    publish(admin)
    case, version = fresh(world.case), ParameterVersion.objects.get()
    assert (case.offer.state, case.offer.verdict, version.author, version.reason) == (
        "submitted",
        "above_cap",
        "Admin",
        "As posted.",
    )
    assert [each.result["blocks"][0]["cap"] for each in case.screenings.all()] == ["12.39", "13.77"]
    assert "cap is $13.77" in text_of_letter(letter)
    assert "A new posting" in client_of(world.owner).get(reverse("parameter_year", args=[2023])).text


def test_a_bad_value_is_refused_and_an_undone_change_leaves_no_draft(world, client_of):
    admin = client_of(world.admin)
    assert f"value_{CT}" in change_default_acr(admin, "-5").context["form"].errors
    change_default_acr(admin, "50")
    original = shipped().get(DeliveryYear(2023), "default_gross_acr", CT)
    assert versions.propose(figures=[original], summary="back", by=world.admin) is None
    assert not ParameterVersion.objects.exists()


def test_only_an_administrator_publishes_and_only_what_they_saw(world, client_of):
    change_default_acr(client_of(world.admin), "50")
    seen = versions.draft().edit_version
    change_default_acr(client_of(world.admin), "49")
    with pytest.raises(Refusal, match="administrators"):
        versions.publish(reason="Why", version=seen + 1, by=world.reviewer)
    with pytest.raises(Conflict):
        versions.publish(reason="Why", version=seen, by=world.admin)


def test_a_provisional_set_fills_gaps_from_each_parameters_latest_year():
    made = {
        (each.parameter, each.applies_to): each
        for each in provisional_figures(shipped(), DeliveryYear(2031), Decimal("0.1"))
    }
    assert made["net_cone_icap", "RTO"].value == Decimal("342.47")  # 257.30 in 2028/2029 × 1.1³
    assert made["default_gross_acr", CT].value == Decimal("83.75")  # 52 in 2026/2027 × 1.1⁵
    assert (
        made["default_gross_acr", "hydro"].value,
        made["rate_days", ""].value,
        made["equity_share", ""].value,
    ) == (None, 366, Decimal("0.45"))
    assert all(each.provisional and each.parameter != "bra_price" for each in made.values())
    assert "net_cone_icap" not in {
        each.parameter for each in provisional_figures(shipped(), DeliveryYear(2028), Decimal(0))
    }


def test_an_auction_for_2030_is_opened_and_run_on_provisional_parameters(world, client_of):
    admin = client_of(world.admin)
    dates = {"window_opens": "2098-06-01", "window_closes": "2098-06-07"}
    page = admin.post(
        reverse("auction_new"),
        {"start_year": "2030/31", "kind": "BRA", "tolerance": "10%", **dates},
        follow=True,
    )
    assert "parameters</a> not on file: Offer cap regime" in page.text
    case = world.prepare(page.context["auction"].cases.get(resource=world.case.resource), verified=False)
    world.set_figures(case, net_eas="7300", ucap_factor="0.5")
    assert world.submit("80", case=case).offer.verdict == "incomplete"

    admin.post(reverse("parameter_new_year"), {"year": "2030/2031", "rate": "5%"})
    publish(admin)
    offer = fresh(case).offer
    assert (offer.cap, offer.verdict) == (Decimal("86.42"), "pass")  # (52 × 1.05⁴ = 63.21, less 20) / 0.5
    assert "use provisional parameters" in client_of(world.owner).get(case.get_absolute_url()).text
    sheet = OfferImporter(world.owner, case.auction)
    [item] = sheet.plan(csv_bytes(*sheet_of(sheet)))
    assert "Provisional parameters were used" in item.detail
    assert "provisional parameters" in text_of_letter(world.decide("approve", case=case).letters.get())

    project = {"name": "Upgrade", "investment": "1000000", "first_year": "2030/2031", "recovery_years": "10"}
    world.file_request({**CLAIM, "project_1": project}, case=case)
    world.play("start_review", "determine")
    assert "provisional parameters" in text_of_letter(case.letters.first())


def test_a_workbook_replaces_provisional_figures_and_drops_ldas_that_it_does_not_model(world):
    year = DeliveryYear(2030)
    versions.propose_provisional(year=year, rate=Decimal(0), by=world.admin)
    posted = [Figure(year, "net_cone_icap", lda, Decimal(300), "PJM") for lda in ("RTO", "MAAC")]
    draft = versions.propose_workbook(figures=posted, by=None)
    versions.publish(reason="Posted", version=draft.edit_version, by=None)
    assert parameters.current().lda(year, "PECO") == "MAAC"
    assert parameters.current().get(year, "net_cone_icap", "MAAC") == posted[1]


def test_the_export_imports_again_with_a_change(world, client_of):
    admin = client_of(world.admin)
    table = admin.get(reverse("parameters"), {"export": "csv"}).content.replace(b"51.30", b"51.31")
    admin.post(
        reverse("parameter_import"), {"kind": "figures", "file": SimpleUploadedFile("figures.csv", table)}
    )
    assert [change["after"]["value"] for change in versions.draft().changes] == ["51.31"]
    refused = admin.post(
        reverse("parameter_import"), {"kind": "workbook", "file": SimpleUploadedFile("x.xlsx", b"junk")}
    )
    assert "file" in refused.context["form"].errors


def test_a_provisional_set_takes_a_new_rate_and_keeps_what_was_typed(world):
    year = DeliveryYear(2030)
    typed = [
        Figure(year, "default_gross_acr", "coal", Decimal(99), "Our estimate", False, True),
        Figure(year, "net_cone_icap", "RTO", Decimal(300), "PJM"),
    ]
    versions.propose(figures=typed, summary="typed", by=world.admin)
    for rate, expected in (("0.05", "63.21"), ("0.1", "76.13")):  # 52 in 2026/2027, four years on.
        draft = versions.propose_provisional(year=year, rate=Decimal(rate), by=world.admin)
        versions.publish(reason="An estimate", version=draft.edit_version, by=world.admin)
        in_force = parameters.current()
        assert in_force.number(year, "default_gross_acr", CT) == Decimal(expected)
        assert [in_force.get(*each.key) for each in typed] == typed
        assert in_force.lda(year, "PECO") == "RTO"


def test_a_form_that_was_open_does_not_undo_another_change(world, client_of):
    admin, url = client_of(world.admin), reverse("parameter_edit", args=[2023, "default_gross_acr"])
    shown = as_shown(admin.get(url))
    opened = shown | {f"initial-{name}": value for name, value in shown.items()}
    change_default_acr(admin, "50")
    admin.post(url, opened | {"value_coal": "90", "value_hydro": "", "source": "Another posting"})
    after = {each["before"]["applies_to"]: each["after"] for each in versions.draft().changes}
    assert {name: each and each["value"] for name, each in after.items()} == {
        CT: "50",
        "coal": "90",
        "hydro": None,
    }


def test_only_an_administrator_sees_a_draft_on_the_years_page(world, client_of):
    admin, seller, url = (
        client_of(world.admin),
        client_of(world.owner),
        reverse("parameter_year", args=[2031]),
    )
    change_default_acr(admin, "77.77", start=2031)
    assert ["$77.77" in each.get(url).text for each in (admin, seller)] == [True, False]
    assert [url in each.get(reverse("parameters")).text for each in (admin, seller)] == [True, False]


def test_versions_and_their_changes_export(world, client_of):
    change_default_acr(client_of(world.admin), "50")
    publish(client_of(world.admin), reason="=Posted")

    def last_line(url, sheet):
        return client_of(world.owner).get(url, {"sheet": sheet, "export": "csv"}).text.splitlines()[-1]

    assert last_line(reverse("parameters"), "versions").endswith(",Admin,'=Posted")
    assert last_line(reverse("parameter_version", args=[1]), "changes").endswith(",51.30,50,A new posting")


def test_carried_rules_are_confirmed_together_and_the_rest_stay_provisional(world, client_of):
    client = client_of(world.admin)
    client.post(reverse("parameter_new_year"), {"year": "2030/2031", "rate": "2%"})
    url = reverse("parameter_confirm", args=[2030])
    assert url in client.get(reverse("parameter_year", args=[2030])).text
    client.post(url, {"names": ["cap_regime", "ucap_basis"], "source": "Manual 18, revision 70"})
    figures = [each for each in versions.proposed() if each.delivery_year.start == 2030]
    assert {(each.parameter, each.value, each.citation) for each in figures if not each.provisional} == {
        ("cap_regime", "net_acr", "Manual 18, revision 70"),
        ("ucap_basis", "accredited", "Manual 18, revision 70"),
    }
