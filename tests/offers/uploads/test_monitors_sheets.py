from decimal import Decimal

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from msoc_review.accounts.models import Seller
from offers import tasks
from offers.models import Resource
from offers.uploads.kinds import IMPORTERS
from tests.offers.sheets.test_offers import FORMS, saved, written
from tests.offers.uploads.sending import HEADER, OWN, places, statuses
from tests.world import fresh


def test_the_monitors_figures_reach_the_offer(world, send):
    world.prepare(verified=False)
    world.submit("14")
    first, second, third = world.auction.revenue_years
    header = f"Seller;Resource;{first};{second};{third};EFORd"
    assert places(send("figures", f"{header}\nowner power;SECRET STATION;1;;3;6%", by=world.reviewer)) == [
        (2, f"net_eas_{second}")
    ]
    upload = send(
        "figures", f"{header}\nowner power;SECRET STATION;(1000,50);20000,50;23000;0,06", by=world.reviewer
    )
    tasks.sweep()
    assert (upload.preview[0]["verdict"], fresh(world.case).offer.cap) == ("above_cap", Decimal("13.77"))


def test_resources_are_added_and_changed(world, send):
    sheet = (
        "seller,resource,code,technology,zone,icap_mw\nOwner Power,Secret Station,,CT,PECO,120\nNew "
        "Co,Unit 1,0042,Combined Cycle,PSE&G,500"
    )
    assert places(send("resources", sheet, by=world.admin)) == [(3, "seller")]
    assert statuses(send("resources", sheet, by=world.admin, create_sellers="on")) == ["changed", "new"]
    new = Resource.objects.get(seller=Seller.objects.get(name="New Co"))
    assert (new.code, new.zone, new.cases.get().offer.state, fresh(world.case).icap_mw) == (
        "0042",
        "PSEG",
        "not_started",
        120,
    )


def test_a_formulas_long_result_is_rounded_with_a_warning_but_a_price_is_not(world, send):
    header = "seller,resource,net_eas,eford\nOwner Power,Secret Station"
    upload = send("figures", f"{header},14000.005,0.0666666666666667", by=world.reviewer)
    case = fresh(world.case)
    assert (case.net_eas, case.eford) == (Decimal("14000.01"), Decimal("0.066667"))
    assert {column for *_, column in upload.warnings} == {"net_eas", "eford"}
    assert places(send("figures", f"{header},1,0.9999999", by=world.reviewer)) == [(2, "eford")]
    assert places(send("offers", f"{HEADER}\n{OWN},100,13.775")) == [(2, "price")]


def test_only_a_new_resource_needs_its_details_and_repeats_must_agree(world, send):
    header, known = "seller,resource,icap_mw", "Owner Power,Secret Station"
    upload = send("resources", f"{header}\n{known},110\n{known},111\nOwner Power,Unit 2,5", by=world.admin)
    assert places(upload) == [(3, "icap_mw"), (4, "technology"), (4, "zone")]
    assert statuses(send("resources", f"{header}\n{known},110\n{known},110.0", by=world.admin)) == ["changed"]
    assert (fresh(world.case).icap_mw, fresh(world.case).zone) == (110, "PECO")


@settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.function_scoped_fixture],  # Reading stores nothing.
)
@given(
    form=FORMS,
    revenues=st.lists(st.decimals(-99_999, 999_999, places=2), min_size=4, max_size=4),
    ratio=st.decimals("0.0001", "0.9999", places=4),
)
def test_the_monitors_sheet_in_any_form_reads_back_the_same(world, form, revenues, ratio):
    dollars = dict(
        zip(
            [*(f"net_eas_{year}" for year in world.auction.revenue_years), "zonal_eas"], revenues, strict=True
        )
    )
    ratios = dict.fromkeys(("eford", "ucap_factor", "class_rating"), ratio)
    cells = {"seller": "OWNER POWER", "resource": " Secret  Station", "delivery_year": "2023-24"}
    cells |= {name: written(form, value) for name, value in dollars.items()}
    cells |= {name: written(form, value, percent=True) for name, value in ratios.items()}
    importer = IMPORTERS["figures"](world.reviewer, world.auction)
    [(case, row)] = importer.read_cases(saved(form, [list(map(form["case"], cells)), list(cells.values())]))
    assert (case, {name: row.values[name] for name in dollars | ratios}) == (world.case, dollars | ratios)
