"""From an offer sheet and other supply to a clearing's inputs."""

from collections.abc import Sequence
from decimal import Decimal

from offers.rules import AuctionKind, DeliveryYear, ParameterSet, screen_offer
from offers.rules.clearing.areas import Unclearable, market_of, places_in
from offers.rules.clearing.bids import Gathered, Inputs
from offers.sheets.offers import SheetOffer
from offers.sheets.supply import Supply


def _year(offers: Sequence[SheetOffer], stated: DeliveryYear | None) -> DeliveryYear:
    first_rows: dict[tuple[DeliveryYear, AuctionKind], int] = {}
    for offer, rows in offers:
        first_rows.setdefault((offer.delivery_year, offer.auction), rows[0])
    year = stated or next((year for year, _ in first_rows), None)
    if year is None:
        raise Unclearable("Other supply names no delivery year, so give one.")
    causes = [
        f"Row {row}, column auction: {kind} is an incremental auction, and only a base auction "
        "can be cleared."
        if kind is not AuctionKind.BRA
        else f"Row {row}, column delivery_year: this offer is for {other}, but the auction is for {year}."
        for (other, kind), row in first_rows.items()
        if (other, kind) != (year, AuctionKind.BRA)
    ]
    if causes:
        raise Unclearable(*causes)
    return year


def inputs_of(
    offers: Sequence[SheetOffer],
    supply: Sequence[Supply],
    year: DeliveryYear | None,
    parameters: ParameterSet,
    tolerance: Decimal,
) -> Inputs:
    """Raises `Unclearable`."""
    if not (offers or supply):
        raise Unclearable("Give an offer sheet, other supply, or both.")
    market = market_of(parameters, _year(offers, year))
    places, gathered = places_in(market, parameters), Gathered()
    for offer, _ in offers:
        gathered.add_screening(screen_offer(offer, parameters, tolerance), places[offer.place], parameters)
    for owner, lda, mw, price in supply:
        gathered.add_supply(owner, places[lda], mw, price)
    return gathered.inputs(market)
