"""How far along an auction is. Each query reads one index, in its own order."""

from collections import Counter, defaultdict
from decimal import Decimal
from operator import add
from typing import NamedTuple

import numpy as np
from django.core.cache import cache
from django.db.models import Count, Sum, TextField
from django.db.models.functions import Cast

from msoc_review import __version__
from msoc_review.accounts.models import Seller
from offers.display.charts import Floats, supply_chart
from offers.models import Auction
from offers.models.workflow import ABSENT_OFFER, STANDING_OFFER, OfferState
from offers.rules import CapBasis
from offers.rules.must_offer import OUTCOMES, outcome_of


class Progress(NamedTuple):
    resources: int = 0
    submitted: int = 0
    waiting: int = 0
    approved: int = 0
    disputed: int = 0


class Tally(NamedTuple):
    key: str
    label: str
    offers: int
    mw: Decimal


def by_seller(auction: Auction) -> dict[Seller, Progress]:
    counts: dict[int, Counter[str]] = defaultdict(Counter)
    for state, seller, number in auction.offers.values_list("state", "seller").annotate(number=Count("*")):
        counts[seller][state] = number

    def progress(states: Counter[str]) -> Progress:
        standing = [states[each] for each in (OfferState.SUBMITTED, OfferState.APPROVED, OfferState.DISPUTED)]
        absent = [states[each] for each in ABSENT_OFFER]
        return Progress(states.total(), sum(standing), *map(add, standing, absent))

    return {seller: progress(counts[seller.pk]) for seller in Seller.objects.all() if seller.pk in counts}


def tallies(auction: Auction) -> tuple[list[Tally], list[Tally]]:
    """The offers that stand, by verdict and by cap type."""
    grouped = auction.offers.values("state", "verdict", "is_short", "cap_basis").annotate(
        offers=Count("*"), mw=Sum("offered_mw")
    )
    rows = [
        {**row, "verdict": outcome_of(row["verdict"], row["is_short"])}
        for row in grouped
        if row["state"] in STANDING_OFFER
    ]

    def by(column: str, labels: list[tuple[str, str]]) -> list[Tally]:
        groups = {(key, label): [row for row in rows if row[column] == key] for key, label in labels}
        return [
            Tally(*named, sum(row["offers"] for row in group), sum(row["mw"] for row in group))  # type: ignore[arg-type, misc]
            for named, group in groups.items()
            if group
        ]

    return by("verdict", list(OUTCOMES.items())), by(
        "cap_basis", [*CapBasis.choices(), ("", "No cap applies")]
    )


def _blocks(auction: Auction) -> Floats:
    """Every `Offer.curve`, end to end. Read as text: a Python float for each figure would take far longer."""
    standing = auction.offers.filter(state__in=STANDING_OFFER)
    text = " ".join(standing.values_list(Cast("curve", TextField()), flat=True))
    figures = text.translate(str.maketrans("[],", "   ")).strip()
    return np.fromstring(figures, sep=" ").reshape(-1, 3)


def supply_svg(auction: Auction) -> bytes:
    """Drawn again only when an offer has changed: every change raises its review version."""
    key = f"supply-curve-{auction.pk}"
    stamp = (__version__, auction.offers.aggregate(changes=Sum("review_version"))["changes"])
    drawn_at, svg = cache.get(key, (None, b""))
    if drawn_at != stamp:
        blocks = _blocks(auction)
        svg = supply_chart([("As offered", blocks[:, [0, 1]]), ("If mitigated", blocks[:, [0, 2]])])
        cache.set(key, (stamp, svg), timeout=None)
    return bytes(svg)
