"""An offer sheet, with a row for each block, to offers that the rules can screen."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from msoc_review.tables.files import Source
from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.reader import REQUIRED, Row, scan_table
from msoc_review.tables.values import quoted
from offers.rules import Block, OfferInput, ParameterSet
from offers.rules.parameters import OUTSIDE_PJM
from offers.sheets.offer_columns import SHOWN_LIMITS, offer_columns

IDENTITY = ("seller", "resource", "delivery_year", "auction")
BLOCK_COLUMNS = ("segment", "block_mw", "price", "cpqr")
USUAL_MAX_PERFORMANCE = Decimal("1.5")
_SEASONAL_POSITIONS = ("summer_mw", "winter_mw")


class SheetOffer(NamedTuple):
    offer: OfferInput
    rows: tuple[int, ...]  # The row of each block.


class SheetOffers(NamedTuple):
    offers: list[SheetOffer]  # In the order of their first rows.
    warnings: list[Problem]


class ScannedOffers(NamedTuple):
    offers: list[SheetOffer]  # Those with no error in any row.
    errors: list[Problem]
    warnings: list[Problem]
    faulty: list[Row]  # The first row of each of the others, for checks that need only its identity.


def read_offers(source: Source, parameters: ParameterSet) -> SheetOffers:
    """Raises `BadTable` with every error. What the market's rules forbid is left for a verdict."""
    offers, errors, warnings, _ = scan_offers(source, parameters)
    if errors:
        raise BadTable(errors, warnings)
    return SheetOffers(offers, warnings)


def scan_offers(
    source: Source, parameters: ParameterSet, *, skip_blank_blocks: bool = False
) -> ScannedOffers:
    """`skip_blank_blocks` passes over a template's rows in which no block was filled in."""
    columns = offer_columns(parameters)
    shared = [column.name for column in columns if column.name not in BLOCK_COLUMNS]
    agreed = [name for name in shared if name not in IDENTITY]
    columns += SHOWN_LIMITS
    rows, errors, warnings = (table := scan_table(source, columns)).rows, table.errors, table.warnings
    if skip_blank_blocks:
        blanks = Counter(
            each.row for each in errors if each.column in ("block_mw", "price") and each.message == REQUIRED
        )
        rows = [row for row in rows if blanks[row.number] < 2]
        errors = [each for each in errors if blanks[each.row] < 2]
    groups = _group(rows)
    for group in groups:
        errors.extend(_disagreements(group, agreed))
        errors.extend(_misfits(group[0]))
        warnings.extend(_doubts(group))
    offers, faulty = [], []
    for group in groups:
        if not errors or all(len(row.values) == len(columns) for row in group):
            offers.append(_offer(group, shared))
        else:
            faulty.append(group[0])
    return ScannedOffers(offers, errors, warnings, faulty)


def _group(rows: list[Row]) -> list[list[Row]]:
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        seller, resource, year, auction = map(row.values.get, IDENTITY)
        if seller and resource and year and auction:  # Otherwise the row has an error already.
            groups.setdefault((seller.casefold(), resource.casefold(), year.start, auction), []).append(row)
    return list(groups.values())


def _disagreements(rows: list[Row], names: list[str]) -> Iterator[Problem]:
    usual = list(map(rows[0].values.get, names))
    if all(list(map(row.values.get, names)) == usual for row in rows):
        return
    for name in names:
        readable = [row for row in rows if name in row.values]
        for row in readable[1:]:
            first = readable[0]
            if row.values[name] != first.values[name] and _meaning(row, name) != _meaning(first, name):
                message = (
                    f"The rows of {quoted(first.values['resource'])} must agree, but this is "
                    f"{_shown(row.values[name])} and row {first.number} is {_shown(first.values[name])}."
                )
                yield Problem(message, row.number, name)


def _meaning(row: Row, name: str) -> Any:
    blank = {
        **dict.fromkeys(_SEASONAL_POSITIONS, row.values.get("icap_mw")),
        **{"excepted_mw": 0, "group": row.values["seller"]},
    }
    return blank.get(name) if row.values[name] is None else row.values[name]


def _misfits(row: Row) -> Iterator[Problem]:
    excepted, position = row.values.get("excepted_mw"), row.values.get("icap_mw")
    if excepted and position is not None and excepted > position:
        yield Problem(f"{excepted} MW is above the position of {position} MW.", row.number, "excepted_mw")
    if row.values.get("zone") == OUTSIDE_PJM and row.values.get("lda") not in (None, "RTO"):
        yield Problem("A unit outside PJM counts in the RTO. Leave this blank.", row.number, "lda")


def _shown(value: object) -> str:
    return "blank" if value is None else str(value)


def _doubts(rows: list[Row]) -> Iterator[Problem]:
    first = rows[0]
    performance = first.values.get("expected_performance")
    if performance is not None and performance > USUAL_MAX_PERFORMANCE:
        message = (
            f"{performance} means {performance} times the committed UCAP, which is unusual. "
            "If it is a percentage, write it with a % sign."
        )
        yield Problem(message, first.number, "expected_performance")
    for name in ("seller", "resource"):
        if other := next((row for row in rows if row.values[name] != first.values[name]), None):
            message = (
                f"{quoted(other.values[name])} was taken to be {quoted(first.values[name])} "
                f"of row {first.number}."
            )
            yield Problem(message, other.number, name)


def _offer(rows: list[Row], shared: list[str]) -> SheetOffer:
    blocks = tuple(Block(each["block_mw"], each["price"], each["segment"], each["cpqr"]) for _, each in rows)
    offer = OfferInput(blocks=blocks, **{name: rows[0].values[name] for name in shared})
    return SheetOffer(offer, tuple(row.number for row in rows))
