"""What the rules need to know about an offer. None always means unknown, never zero."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from offers.rules import sources
from offers.rules.vocabulary import AuctionKind, CapBasis, DeliveryYear, Mopr, Segment, Status, Technology

# Far beyond any real figure: they catch slips, and keep sums inside the database's columns.
MAX_MW = Decimal(100_000)
MAX_DAILY_PRICE = Decimal(100_000)
MAX_YEARLY_REVENUE = Decimal(10_000_000)
MIN_FACTOR = Decimal("0.0001")


@dataclass(frozen=True, slots=True)
class Determined:
    """A cap that a review has fixed, and which takes the place of the calculated one."""

    value: Decimal
    source: str
    competitive: Decimal | None = None  # Where the level is not the cap itself.
    is_provisional: bool = False


@dataclass(frozen=True, slots=True)
class Export:
    """A sale outside PJM, whose price is the cap of so many MW."""

    mw: Decimal
    price: Determined


@dataclass(frozen=True, slots=True)
class Block:
    mw: Decimal  # ICAP
    price: Decimal  # $/MW-day UCAP
    segment: Segment = Segment.ANNUAL
    cpqr: Decimal | None = None  # The block's total CPQR, $/MW-day UCAP
    determined_cap: Determined | None = None


@dataclass(frozen=True, kw_only=True, slots=True)
class OfferInput:
    """One resource's offer into one auction. The fields are the offer sheet's columns."""

    seller: str
    resource: str
    technology: Technology
    zone: str
    delivery_year: DeliveryYear
    icap_mw: Decimal  # The position in this auction.
    blocks: tuple[Block, ...] = ()
    summer_mw: Decimal | None = None
    winter_mw: Decimal | None = None
    auction: AuctionKind = AuctionKind.BRA
    status: Status = Status.EXISTING
    cap_basis: CapBasis = CapBasis.NONE
    eford: Decimal | None = None
    ucap_factor: Decimal | None = None
    class_rating: Decimal | None = None
    gross_acr: Decimal | None = None
    net_eas: Decimal | None = None
    net_eas_years: tuple[tuple[int, Decimal], ...] = ()  # Their mean serves when there is no `net_eas`.
    zonal_eas: Decimal | None = None
    risk_premium: Decimal | None = None
    opportunity_cost: Decimal | None = None
    mopr_floor: Decimal | None = None
    expected_performance: Decimal | None = None
    balancing_ratio: Decimal | None = None
    expected_hours: Decimal | None = None
    bonus_ratio: Decimal | None = None
    mopr: Mopr = Mopr.NO
    determined_cap: Determined | None = None  # For the blocks that have none of their own.
    must_offer_exception: str = ""  # Its ground. With no `excepted_mw`, it covers whatever is not offered.
    excepted_mw: Decimal | None = None
    environmentally_limited: bool = False
    group: str | None = None  # Of affiliates.
    lda: str | None = None  # Where it is not the zone's.
    unit_mw: Decimal | None = None  # The whole machine, where that is not the position.
    lacks_position: bool = False  # `icap_mw` is then only the most that it can be.
    export: Export | None = None
    committed_floor: Decimal | None = None  # The minimum offer that the seller has committed to.
    assumed_bra_price: Decimal | None = None  # For the stop-loss, until the BRA clears.
    # Who supplied each figure, by field name, and which of them the monitor has not checked.
    origins: Mapping[str, str] = field(default_factory=dict)
    unverified: frozenset[str] = frozenset()
    provisional: frozenset[str] = frozenset()  # Those that were worked out from provisional parameters.

    @property
    def is_capped(self) -> bool:
        is_existing = self.status is Status.EXISTING or self.mopr is Mopr.CLEARED
        return is_existing and self.technology is not Technology.DEMAND_RESPONSE

    @property
    def place(self) -> str:
        return self.lda or self.zone

    @property
    def whole_unit_mw(self) -> Decimal:
        return self.unit_mw or self.icap_mw

    @property
    def knows_revenue(self) -> bool:
        return self.net_eas is not None or bool(self.net_eas_years)

    @property
    def knows_factor(self) -> bool:
        return self.ucap_factor is not None or self.eford is not None

    def origin(self, name: str) -> str:
        return self.origins.get(name, sources.AS_GIVEN)

    def position(self, segment: Segment) -> Decimal:
        seasonal = {Segment.SUMMER: self.summer_mw, Segment.WINTER: self.winter_mw}.get(segment)
        return self.icap_mw if seasonal is None else seasonal

    def offered_mw(self, segment: Segment) -> Decimal:
        return sum((block.mw for block in self.blocks if block.segment is segment), Decimal(0))
