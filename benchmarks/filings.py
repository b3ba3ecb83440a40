"""An auction with offers in it, made through the services that uploads use."""

import random
from decimal import Decimal

from django.db import transaction

from benchmarks.site import staff
from msoc_review.accounts.models import Seller, User
from offers.models import Auction, Case, Request, Resource
from offers.parameters import shipped
from offers.rules import Block
from offers.rules.filing import Filing
from offers.rules.requests.lines import Method
from offers.services import offers, screening, setup
from offers.services.requests import drafting

_TECHNOLOGIES = ("combustion_turbine", "combined_cycle", "coal", "steam_oil_gas")


def sellers_with_analysts(count: int) -> dict[Seller, User]:
    made = {}
    for number in range(count):
        seller = Seller.objects.create(name=f"Seller {number}")
        made[seller] = User.objects.create(
            email=f"{number}@bench.example", name=f"Analyst {number}", role="seller"
        )
        made[seller].sellers.add(seller)
    return made


@transaction.atomic
def add_cases(auction: Auction, sellers: list[Seller], count: int) -> list[int]:
    """Resources of 100 MW on the default cap, with the monitor's figures."""
    first, dice, zones = Resource.objects.count(), random.Random(count), sorted(shipped().zones)
    resources = [
        Resource(
            seller=sellers[number % len(sellers)],
            name=f"Unit {number}",
            technology=dice.choice(_TECHNOLOGIES),
            zone=dice.choice(zones),
            icap_mw=100,
        )
        for number in range(first, first + count)
    ]
    setup.add_resources(resources=resources, by=staff()[0])
    added = auction.cases.filter(resource__gte=resources[0].pk)
    added.update(election="default", ucap_factor=Decimal("0.75"), net_eas=9000)
    return list(added.order_by("pk").values_list("pk", flat=True))


def submit_offers(pks: list[int], by: User) -> None:
    """Ten blocks each. About a third of the offers pass."""
    dice = random.Random(len(pks))
    for start in range(0, len(pks), 200):
        with transaction.atomic():
            entries = []
            for case in Case.objects.in_full().filter(pk__in=pks[start : start + 200]):
                cap = screening.screen(case, Filing()).limits[0].cap.value
                spread = dice.choice((0, 2000, 9000))
                prices = sorted(cap + Decimal(dice.randint(0, spread)) / 100 for _ in range(10))
                filing = Filing(tuple(Block(Decimal(10), price) for price in prices))
                entries.append((case, filing, screening.screen(case, filing)))
            offers.store_revisions(entries, by)


def file_request(auction: Auction, analyst: User) -> Request:
    """For a unit-specific cap, on one more resource of the analyst's seller."""
    case = Case.objects.in_full().get(pk__in=add_cases(auction, list(analyst.sellers.all()), 1))
    request = drafting.start(case=case, method=Method.ACR, by=analyst)
    claim = {
        "aoml": {"total": "3000000", "avoidable": "1"},
        "escalation": {"data_year": "2025", "rate": "0.03"},
    }
    request = drafting.save_lines(request=request, values=claim, version=0, by=analyst)
    statements = list(drafting.statements_for(request.working_claim).values())
    certified = drafting.Certification("Officer", "CFO", statements)
    return drafting.submit(request=request, certification=certified, version=request.edit_version, by=analyst)
