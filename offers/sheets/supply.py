"""Other supply: whatever takes part in an auction and is not filed here. It has no cap or floor."""

from decimal import Decimal
from functools import partial
from typing import NamedTuple

from msoc_review.tables.columns import Column
from msoc_review.tables.files import Source
from msoc_review.tables.problems import Problem
from msoc_review.tables.reader import read_table
from msoc_review.tables.values import parse_number
from offers.rules import ParameterSet, units
from offers.rules.inputs import MAX_DAILY_PRICE
from offers.sheets import spellings

MAX_SUPPLY_MW = Decimal(1_000_000)


class Supply(NamedTuple):
    owner: str
    lda: str
    ucap_mw: Decimal
    price: Decimal


def supply_columns(parameters: ParameterSet) -> list[Column]:
    zones, ldas = spellings.zone_parser(parameters), spellings.lda_or_zone_parser(parameters)

    def place(text: str) -> str:
        zone = None if ldas.get(text) else zones.get(text)
        return parameters.ldas_around(zone)[0] if zone else ldas(text)

    mw, price = (partial(parse_number, minimum=0, maximum=most) for most in (MAX_SUPPLY_MW, MAX_DAILY_PRICE))
    return [
        Column("owner", aliases=("supplier", "seller", "group"), required=True),
        Column("lda", place, ("zone",), required=True),
        Column("ucap_mw", mw, ("UCAP", "MW UCAP"), required=True, unit=units.MW_UCAP),
        Column("price", price, ("offer price",), required=True, unit=units.PER_DAY_UCAP),
    ]


def read_supply(source: Source, parameters: ParameterSet) -> tuple[list[Supply], list[Problem]]:
    """The rows and the warnings. Raises `BadTable` with every error."""
    table = read_table(source, supply_columns(parameters))
    return [Supply(**row.values) for row in table.rows], table.warnings
