"""Invented other supply, sized so that the demo clears on the slope of its curve with one LDA constrained."""

import numpy as np
from django.core.files.base import ContentFile

from msoc_review.tables.writing import Value, csv_bytes
from offers.demo.accounts import Cast
from offers.market import jobs
from offers.models import Auction, UploadKind
from offers.rules.clearing.stack import Stack
from offers.services import market
from offers.sheets.supply import Supply
from offers.uploads import jobs as uploads

_CONSTRAINED = "DOM"
_PRICE, _PRICE_IF_CONSTRAINED = 110, 260
_OWNERS = 12
_DEARER = (330, 400, 480)  # Prices of blocks that do not clear, so that the supply goes on.


def _blocks(auction: Auction) -> list[tuple[str, int, int]]:
    """Each area is filled up to what its curve takes at the price intended, the innermost first."""
    stack = Stack(market.gather(auction).inputs)
    tree, blocks = stack.tree, []
    aims = np.array([_PRICE_IF_CONSTRAINED if area.name == _CONSTRAINED else _PRICE for area in tree.areas])
    clears = np.clip(stack.prices, stack.floors, stack.ceilings) <= aims[stack.places]
    own = np.bincount(stack.places, stack.mw * clears, len(tree))
    for number, area in reversed(list(enumerate(tree.areas))):
        is_tight = not number or area.name == _CONSTRAINED
        wanted = tree.curves[number].most_at(aims[number]) if is_tight else tree.curves[number].mw[-1] + 300
        added = max(int(wanted - own[number : tree.ends[number]].sum()), 0)
        own[number] += added
        parts = min(1 + added // 1500, _OWNERS)
        blocks += [(area.name, added // parts, 0)] * parts if added else []
        blocks += [(area.name, int(area.points[0][0] / 100), price) for price in _DEARER if is_tight]
    return blocks


def clear(auction: Auction, cast: Cast) -> None:
    rows: list[list[Value]] = [
        [f"Invented supplier {1 + index % _OWNERS:02}", *block]
        for index, block in enumerate(_blocks(auction))
    ]
    sheet, by = ContentFile(csv_bytes(Supply._fields, rows), "invented-supply.csv"), cast.reviewers[0]
    uploads.run_now(kind=UploadKind.SUPPLY, file=sheet, auction=auction, options={}, apply=True, by=by)
    jobs.run(jobs.start(auction=auction, by=by).pk)
