"""To and from the JSON in which results are stored. Decimals are strings, so that no digit is lost."""

from decimal import Decimal
from typing import Any, TypeVar

import msgspec

from offers.rules import first_format
from offers.rules.parameters import CATALOGUE, Figure
from offers.rules.vocabulary import DeliveryYear

Record = dict[str, Any]
Typed = TypeVar("Typed")

FORMAT = 2  # A record with no `format` is of the first.


class Stored(msgspec.Struct, frozen=True, kw_only=True):
    """Part of a stored result. A field that is added needs a default, so that older records still read."""


def to_record(typed: object) -> Any:
    return msgspec.to_builtins(typed)


def from_record(kind: type[Typed], record: Any) -> Typed:
    is_current = isinstance(record, dict) and "format" in record
    return msgspec.convert(record if is_current else first_format.upgraded(record), kind)


def text(value: Decimal | None) -> str | None:
    return None if value is None else f"{value:f}"


def figure_record(figure: Figure) -> Record:
    return {
        "delivery_year": str(figure.delivery_year),
        "parameter": figure.parameter,
        "applies_to": str(figure.applies_to),
        "value": text(figure.value) if isinstance(figure.value, Decimal) else figure.value,
        "source": figure.source,
        "confirmed": figure.confirmed,
        "provisional": figure.provisional,
    }


def figure_from(record: Record) -> Figure:
    value = record["value"]
    is_number = value is not None and not CATALOGUE[record["parameter"]].is_text
    year = DeliveryYear.parse(record["delivery_year"])
    parsed: Record = {"delivery_year": year, "value": Decimal(value) if is_number else value}
    return Figure(**record | parsed)
