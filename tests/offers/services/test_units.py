"""Units, shares and positions. The figures are those of the standard case."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django.urls import reverse
from django.utils import timezone

from msoc_review.core.errors import Misfit, Refusal
from offers import tasks
from offers.models import Case, PlantCosts, Request, Resource, Sale, live_request
from offers.parameters import shipped
from offers.rules import DeliveryYear
from offers.rules.requests.lines import Method
from offers.services import certifications, sales, setup
from offers.services.requests import drafting, outcomes, plants, sharing
from offers.services.units import Placing
from tests.offers.services.standard import COSTS
from tests.world import cost, fresh


def determined(world, lines=COSTS, case=None):
    world.file_request(lines, case=case)
    return world.play("start_review", "determine")


@pytest.fixture
def joint(standard):
    """The owner and the rival have half each of one unit."""
    half, placing = {"icap_mw": Decimal(50)}, Placing("Joint unit", Decimal(100))
    standard.case = standard.ready(standard.add_case("Operated Half", placing, **half))
    standard.other = standard.ready(
        standard.add_case("Other Half", placing, seller=standard.rival_seller, **half)
    )
    return standard


def sell(world, mw=100, *, days=0):
    on = timezone.localdate() + timedelta(days)
    sale = Sale(
        resource=world.case.resource, buyer=world.rival_seller, name="Bought", mw=Decimal(mw), effective_on=on
    )
    sales.record(sale=sale, by=world.admin)
    return Case.objects.in_full().filter(resource__name="Bought").first()


def test_the_standard_case(standard):
    assert standard.cap() == "51.89"
    determined(standard)
    assert standard.cap() == "123.94"


def test_costs_are_divided_by_the_whole_unit(joint):
    determined(joint)
    assert joint.cap() == "123.94"


def test_an_incremental_auction_waits_for_its_position_and_starts_from_the_same_years_request(standard):
    determined(standard, {**COSTS, "revenue": {"basis": "monitor", "note": "As filed."}})
    case = standard.ready(standard.add_auction(2030, "IA1").cases.get(resource=standard.case.resource))
    assert (case.position, standard.submit("50", mw=10, case=case).offer.verdict) == (None, "incomplete")
    case = standard.set_figures(case, icap_mw="10")
    assert (case.offer.verdict, case.offer.withheld_mw) == ("pass", 0)
    standard.request = drafting.start(case=case, method=Method.ACR, copy=True, by=standard.owner)
    assert "revenue" in standard.request.draft
    standard.play("submit", "start_review", "determine")
    assert standard.cap(case) == "123.94"


def test_a_position_can_be_zero_but_not_above_the_share(standard):
    with pytest.raises(Misfit, match="above the seller's share of 100 MW"):
        standard.set_figures(icap_mw="100.1")
    assert standard.set_figures(icap_mw="0").position == 0
    assert standard.submit("0").offer.verdict == "invalid"


def test_a_loaded_position_outlasts_a_change_of_share(standard):
    standard.set_figures(icap_mw="70")
    for share, position in ((120, 70), (60, 60)):
        resource = Resource.objects.get(pk=standard.case.resource_id)
        resource.icap_mw = Decimal(share)
        setup.save_resource(resource=resource, by=standard.admin)
        assert (fresh(standard.case).position, fresh(standard.case).unit_mw) == (position, share)


def test_shares_above_the_unit_are_refused_beside_the_field(joint, client_of):
    given = {"seller": joint.seller.pk, "name": "Third", "technology": "combustion_turbine", "zone": "PECO"}
    given |= {"status": "existing", "icap_mw": "0.1", "unit_name": "joint UNIT"}
    form = client_of(joint.admin).post(reverse("resource_new"), given).context["form"]
    assert form.errors == {"icap_mw": ["The shares would add up to 100.1 MW, above the unit's 100 MW."]}
    assert not Resource.objects.filter(name="Third").exists()


def test_a_fact_of_the_machine_reaches_every_owner(joint):
    resource = Resource.objects.get(pk=joint.case.resource_id)
    resource.lda = "MAAC"
    setup.save_resource(resource=resource, placing=Placing(icap_mw=Decimal(110)), by=joint.admin)
    assert (fresh(joint.other).lda, fresh(joint.other).unit_mw) == ("MAAC", 110)


def test_a_co_owner_adopts_the_filing_as_it_is_determined_and_adds_its_own_revenue(joint):
    operators = joint.file_request({**COSTS, "ame": cost(500_000), "bilateral": {"amount": "999"}})
    with pytest.raises(Refusal, match="No co-owner has shared"):
        sharing.adopt(case=joint.other, method=Method.ACR, by=joint.rival)
    sharing.share(request=operators, by=joint.owner)
    joint.request = adopted = sharing.adopt(case=joint.other, method=Method.ACR, by=joint.rival)
    with pytest.raises(Refusal, match="cannot set"):
        joint.act("edit", values={"adopted": {"gross_acr": "999"}})
    joint.act("edit", values={"bilateral": {"amount": "3650"}})
    joint.play("submit", "start_review")
    with pytest.raises(Refusal, match="no determined value"):
        joint.act("determine")
    joint.request = operators
    joint.play("start_review", "change_lines", "determine")  # AME is struck.
    joint.request = adopted
    assert joint.act("determine").state == "disputed"
    assert joint.cap(joint.other) == "107.27"  # 123.9355 − 3,650 / 365 / 0.6


@pytest.fixture
def plant(standard):
    sizes = {"CT 1": 100, "CT 2": 200}
    standard.units = [
        standard.ready(standard.add_case(name, plant="Works", icap_mw=Decimal(mw)))
        for name, mw in sizes.items()
    ]
    return standard


def allocate(world, *shares):
    values = {"plant_aoml": cost(9_000_000), "escalation": COSTS["escalation"]}
    stated = {case.reference: Decimal(share) for case, share in zip(world.units, shares, strict=False)}
    version = plants.costs_of(world.units[0]).version
    plants.save(case=world.units[0], values=values, shares=stated, version=version, by=world.owner)


def submit_unit(world, index):
    world.request = live_request(fresh(world.units[index]), "cap")
    return world.act("submit").requested[0]["value"]


@pytest.mark.parametrize(
    ("shares", "caps"),
    # Half of $9,000,000 is 1.5 and 0.75 times the standard cost per MW, whose gross ACR is 101.7586.
    [((), ["123.94", "123.94"]), (("0.5", "0.5"), ["208.73", "81.54"])],
)
def test_a_plants_costs_are_entered_once(plant, shares, caps):
    allocate(plant, *shares)
    assert [submit_unit(plant, index) for index in (0, 1)] == caps


def test_allocations_that_do_not_add_up_store_nothing(plant):
    with pytest.raises(Misfit, match="add up to 110%"):
        allocate(plant, "0.6", "0.5")
    assert (PlantCosts.objects.count(), Request.objects.count()) == (0, 0)


def test_reallocating_between_submissions_claims_no_cost_twice(plant):
    allocate(plant, "0.9", "0.1")
    submit_unit(plant, 0)
    allocate(plant, "0.1", "0.9")
    with pytest.raises(Refusal, match="more than all of the plant's costs"):
        submit_unit(plant, 1)
    submit_unit(plant, 0)
    assert submit_unit(plant, 1) == "183.29"  # (101.7586 × 1.35 − 27.3973) / 0.6


def test_a_sale_carries_the_final_cap_and_state_support_and_ends_the_offer(standard):
    certifications.certify(
        cases=[standard.case], state_support=True, buyer_side_power=True, by=standard.owner
    )
    determined(standard)
    standard.act("agree")
    standard.submit("120")
    bought, old = sell(standard), fresh(standard.case)
    assert (standard.cap(bought), bought.position, bought.mopr_reasons) == (
        "123.94",
        100,
        ["conditioned state support"],
    )
    assert (old.position, old.offer.stands, bought.requests.exists()) == (0, False, False)
    with pytest.raises(Refusal, match="not open"):
        standard.draft_request(COSTS, case=bought)
    standard.act("record_pjm", decision=outcomes.PjmDecision("other", timezone.localdate(), [Decimal(110)]))
    assert standard.cap(bought) == "110.00"


def test_a_cap_that_is_not_final_stays_behind_and_the_reviewer_is_told(standard):
    determined(standard)
    bought = sell(standard)
    assert (standard.cap(bought), Request.objects.get().state) == ("51.89", "withdrawn")
    assert "did not carry over" in bought.concerns.get().message


def test_part_of_a_share_moves_on_its_date(standard, travel):
    standard.set_figures(icap_mw="80")
    assert sell(standard, 25, days=3) is None
    with pytest.raises(Misfit, match="75 MW left"):
        sell(standard, 76)
    travel(timezone.now() + timedelta(3))
    tasks.sweep()
    cases = Case.objects.filter(resource__unit=standard.case.resource.unit).order_by("pk")
    assert list(cases.values_list("icap_mw", "share_mw", "unit_mw")) == [(60, 75, 100), (20, 25, 100)]


@pytest.mark.parametrize(
    ("zone", "lda", "counted_in"), [("BGE", "", "BGE"), ("BGE", "SWMAAC", "SWMAAC"), ("EXTERNAL", "", "RTO")]
)
def test_a_units_lda(world, zone, lda, counted_in):
    world.auction = world.add_auction(2021)
    case = world.prepare(world.add_case("Placed", zone=zone, lda=lda))
    net_cone = shipped().number(DeliveryYear(2021), "net_cone_icap", counted_in)
    assert world.submit("0", case=case).offer.cap == round(net_cone * Decimal("0.785"), 2)
