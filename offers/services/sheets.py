"""What is on file, as the rows of the sheets that can be uploaded. Lists export these too."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from msoc_review.accounts.models import User
from offers.models import Auction, Case, Resource
from offers.rules import Segment
from offers.rules.filing import CLAIMS
from offers.services import terms

Row = Mapping[str, Any]

# The columns that only the monitor's records can set, and those of a whole offer sheet.
ON_RECORD = (
    "technology",
    "zone",
    "status",
    "icap_mw",
    "summer_mw",
    "winter_mw",
    "mopr",
    "lda",
    "excepted_mw",
    "environmentally_limited",
)
OFFER_COLUMNS = (
    "seller", "resource", "technology", "zone", "delivery_year", "auction", "status", "icap_mw", "summer_mw",
    "winter_mw", "eford", "ucap_factor", "cap_basis", "net_eas", "mopr", "zonal_eas", "class_rating",
    "lda", "excepted_mw", "environmentally_limited", "segment", "block_mw", "price",
)  # fmt: skip
# Each column, and the field that stores it.
FIGURE_FIELDS = {**{name: name for name in CLAIMS}, "mopr_floor": "posted_floor", "position_mw": "icap_mw"}
RESOURCE_FIELDS = {
    **{name: name for name in ("code", "technology", "zone", "status", "icap_mw", "summer_mw", "winter_mw")},
    **{name: name for name in ("in_service_year", "cleared_before")},
    "retired": "is_retired",
    **{name: name for name in ("lda", "environmentally_limited", "plant")},
}
RESOURCE_COLUMNS = ("seller", "resource", *RESOURCE_FIELDS, "unit", "unit_mw", "group")


def in_order(header: Sequence[str], rows: Iterable[Row]) -> Iterator[list[Any]]:
    return ([row.get(name) for name in header] for row in rows)


def identity(case: Case) -> dict[str, Any]:
    return {
        "seller": case.seller.name,
        "resource": case.resource.name,
        "delivery_year": case.auction.delivery_year,
        "auction": case.auction.kind,
    }


def resource_row(resource: Resource) -> dict[str, Any]:
    unit, seller = resource.unit, resource.seller
    is_whole = not unit.name and unit.icap_mw == resource.icap_mw
    return {
        "seller": seller.name,
        "resource": resource.name,
        **{name: getattr(resource, field) for name, field in RESOURCE_FIELDS.items()},
        "unit": unit.name,
        "unit_mw": None if is_whole else unit.icap_mw,
        "group": seller.group,
    }


def revenue_columns(auction: Auction) -> dict[str, str]:
    return {f"net_eas_{year}": str(year) for year in auction.revenue_years}


def figure_columns(auction: Auction) -> list[str]:
    return [
        "seller",
        "resource",
        "delivery_year",
        "auction",
        *revenue_columns(auction),
        *FIGURE_FIELDS,
        "cap_basis",
    ]


def figures_of(case: Case) -> dict[str, Decimal | None]:
    years = {name: case.net_eas_years.get(year) for name, year in revenue_columns(case.auction).items()}
    return {name: text and Decimal(text) for name, text in years.items()} | {
        name: case.position if field == "icap_mw" else getattr(case, field)
        for name, field in FIGURE_FIELDS.items()
    }


def figure_rows(cases: Iterable[Case]) -> Iterator[Row]:
    return (identity(case) | figures_of(case) | {"cap_basis": case.election} for case in cases)


def offer_rows(cases: Iterable[Case], reader: User) -> Iterator[Row]:
    """A resource with no offer has one row, with its block left blank."""
    for case in cases:
        if case.is_retired:
            continue
        filing = terms.filing_seen_by(reader, case)
        offer = terms.offer_input(case, filing)
        shared = {name: getattr(offer, name) for name in OFFER_COLUMNS if hasattr(offer, name)}
        shared["net_eas"] = terms.sheet_revenue(offer)
        is_live = case.offer.stands or (reader.is_seller and case.offer.draft)
        blocks = [
            {"segment": each.segment, "block_mw": each.mw, "price": each.price}
            for each in filing.blocks
            if is_live
        ]
        for block in blocks or [{"segment": Segment.ANNUAL}]:
            yield {**shared, **block}
