"""The offer sheet's columns, and the values that each takes."""

from decimal import Decimal
from functools import partial

from msoc_review.tables.columns import Column, parse_yes_or_no
from msoc_review.tables.values import parse_fraction, parse_number
from offers.rules import AuctionKind, CapBasis, Mopr, ParameterSet, Segment, Status, units
from offers.rules.inputs import MAX_DAILY_PRICE, MAX_MW, MAX_YEARLY_REVENUE, MIN_FACTOR
from offers.sheets import spellings

MAX_PERFORMANCE = Decimal(10)
HOURS_IN_A_LEAP_YEAR = 8784

_mw = partial(parse_number, above=0, maximum=MAX_MW)
_position = partial(parse_number, minimum=0, maximum=MAX_MW)
_price = partial(parse_number, minimum=0, maximum=MAX_DAILY_PRICE)
_signed_price = partial(parse_number, minimum=-MAX_DAILY_PRICE, maximum=MAX_DAILY_PRICE)
_revenue = partial(parse_number, minimum=-MAX_YEARLY_REVENUE, maximum=MAX_YEARLY_REVENUE)
_factor = partial(parse_fraction, above=0, minimum=MIN_FACTOR)
_eford = partial(parse_fraction, below=1)
_performance = partial(parse_fraction, maximum=MAX_PERFORMANCE)
_hours = partial(parse_number, minimum=0, maximum=HOURS_IN_A_LEAP_YEAR)

# A template shows these beside the price. Whatever they hold is passed over.
SHOWN_LIMITS = tuple(
    Column(name, lambda text, decimal_mark: None, unit=units.PER_DAY_UCAP)
    for name in ("current_cap", "current_floor")
)


def offer_columns(parameters: ParameterSet) -> list[Column]:
    """Letter case, spaces and punctuation need no alias: "Net E&AS" is `net_eas` already."""
    return [
        Column("seller", aliases=("seller name", "market seller"), required=True),
        Column("resource", aliases=("resource name", "unit name"), required=True),
        Column("technology", spellings.parse_technology, ("tech", "technology type"), required=True),
        Column("zone", spellings.zone_parser(parameters), required=True),
        Column("delivery_year", spellings.parse_delivery_year, ("DY",), required=True),
        Column("auction", spellings.parse_auction, default=AuctionKind.BRA),
        Column("status", spellings.parse_status, default=Status.EXISTING),
        Column("icap_mw", _position, ("ICAP", "ICAP position"), required=True, unit=units.MW_ICAP),
        Column("summer_mw", _position, ("summer ICAP",), unit=units.MW_ICAP),
        Column("winter_mw", _position, ("winter ICAP",), unit=units.MW_ICAP),
        Column("eford", _eford, unit=units.RATIO),
        Column("ucap_factor", _factor, ("accredited UCAP factor",), unit=units.RATIO),
        Column("cap_basis", spellings.parse_cap_basis, default=CapBasis.NONE),
        Column("gross_acr", _price, unit=units.PER_DAY_ICAP),
        Column("net_eas", _revenue, ("net E&AS revenue",), unit=units.PER_YEAR_ICAP),
        Column("cpqr", _signed_price, unit=units.PER_DAY_UCAP),
        Column("risk_premium", _signed_price, unit=units.PER_DAY_UCAP),
        Column("expected_performance", _performance, unit=units.RATIO),
        Column("balancing_ratio", parse_fraction, unit=units.RATIO),
        Column("expected_hours", _hours, unit=units.HOURS),
        Column("bonus_ratio", parse_fraction, unit=units.RATIO),
        Column("opportunity_cost", _price, unit=units.PER_DAY_UCAP),
        Column("mopr", spellings.parse_mopr, ("MOPR status",), default=Mopr.NO),
        Column("mopr_floor", _price, unit=units.PER_DAY_UCAP),
        Column("zonal_eas", _revenue, ("zonal net E&AS",), unit=units.PER_YEAR_ICAP),
        Column("class_rating", _factor, ("ELCC class rating",), unit=units.RATIO),
        Column("group", aliases=("affiliate group",)),
        Column("lda", spellings.lda_parser(parameters)),
        Column("excepted_mw", _position, ("must-offer exception MW",), unit=units.MW_ICAP),
        Column("environmentally_limited", parse_yes_or_no, default=False),
        Column("assumed_bra_price", _price, unit=units.PER_DAY_UCAP),
        Column("segment", spellings.parse_segment, default=Segment.ANNUAL),
        Column("block_mw", _mw, ("block size", "offer MW"), required=True, unit=units.MW_ICAP),
        Column("price", _price, ("offer price", "block price"), required=True, unit=units.PER_DAY_UCAP),
    ]
