"""The demand (VRR) curves and import limits on the summary sheet of PJM's planning parameter workbook.

Each LDA has a column. A point has a row for its price and another for its level, which share a letter. The
letters start again under "VRR Curve adjusted for PRD", a block that only some LDAs fill.
"""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal

from msoc_review.tables.grid import Line, column_letter
from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.spelling import spelling_key
from msoc_review.tables.values import BadValue, parse_number
from offers.rules import DeliveryYear, Figure
from offers.rules.demand import Demand, Point
from offers.rules.ldas import RTO
from offers.rules.money import CENT, round_half_up, to_cents
from offers.rules.parameters import CATALOGUE
from offers.sheets.planning_cells import label_of, text_at

_POINT = re.compile(r"\bpoint[\s(]+(prd ?\d?|[a-z] ?\d?)\b", re.IGNORECASE)
_SIDES = {"price": re.compile(r"price|\$", re.IGNORECASE), "level": re.compile("level|MW", re.IGNORECASE)}
_CURVE = re.compile("vrr|curve")
_FOR_PRD = re.compile("prd|priceresponsive")
_LIMIT = re.compile("(?:cetl|capacityemergencytransferlimit)(?!.*(?:ceto|ratio))")
_NO_FIGURE = ("", "-", "–", "—", "na", "n/a")
_LARGEST = 1_000_000

_Block = dict[str, dict[str, Line]]  # By a point's letter, its rows of prices and of levels.


def read_curves(lines: list[Line], columns: Mapping[str, int], year: DeliveryYear) -> list[Figure]:
    """From the lines below the row of LDAs. Raises `BadTable`, with each LDA's fault.

    It is all or nothing: a clearing that lacked one LDA would look right, and price it as its parent.
    """
    plain, adjusted = _blocks(lines)
    limits = next((line for line in lines if _LIMIT.match(spelling_key(label_of(line)))), None)
    faults = [] if limits else [Problem("No row is labelled CETL, so every import limit is missing.")]
    source, figures = f"PJM, {year} planning period parameters", []
    for lda, at in columns.items():
        try:
            for_prd = list(_points(adjusted, lda, at))
            curve = _curve(for_prd or list(_points(plain, lda, at)), lda, at)
            cited = f"{source}, adjusted for price responsive demand" if for_prd else source
            figures.append(Figure(year, "demand_curve", lda, str(curve), cited))
        except BadTable as error:
            faults += error.errors
        try:
            if limits and lda != RTO:
                figures.append(Figure(year, "cetl", lda, _limit(limits, lda, at), source))
        except BadTable as error:
            faults += error.errors
    if faults:
        raise BadTable(faults)
    return figures


def _fault(message: str, line: Line | None, at: int) -> BadTable:
    return BadTable([Problem(message, line.number if line else None, column_letter(at))])


def _blocks(lines: list[Line]) -> tuple[_Block, _Block]:
    """The points before and after the adjustment for price responsive demand."""
    plain: _Block = {}
    adjusted: _Block = {}
    block = plain
    for line in lines:
        label = label_of(line)[:200]
        side = next((name for name, words in _SIDES.items() if words.search(label)), None)
        if (point := _POINT.search(label)) and side and any(map(str.strip, _after_label(line))):
            letter = spelling_key(point[1])
            if side in block.setdefault(letter, {}):
                raise BadTable.because(
                    f"Point ({letter}) has a second {side}, and no heading such as "
                    "“VRR Curve adjusted for PRD” comes between the two.",
                    line.number,
                )
            block[letter][side] = line
        elif not point and _CURVE.search(key := spelling_key(label)):
            block = adjusted if _FOR_PRD.search(key) else plain
    if not (plain or adjusted):
        raise BadTable.because("No row gives a point of a curve, such as “Point (a) UCAP Price”.")
    return plain, adjusted


def _after_label(line: Line) -> list[str]:
    return [text for cell in line.cells if (text := str(cell).strip())][1:]


def _number(line: Line | None, at: int, what: str, most: Decimal | int = _LARGEST) -> Decimal | None:
    if line is None or text_at(line, at).casefold() in _NO_FIGURE:
        return None
    try:
        return parse_number(text_at(line, at), minimum=0, maximum=most)
    except BadValue as error:
        raise _fault(f"{what} cannot be read. {error}", line, at) from None


def _points(block: _Block, lda: str, at: int) -> Iterator[Point]:
    for letter, rows in block.items():
        price, mw = (
            _number(rows.get(side), at, f"The {side} of {lda}'s point ({letter})") for side in _SIDES
        )
        if not price and not mw:  # A formula shows an empty cell as 0.
            continue
        if price is None or not mw:
            has, lacks = ("level", "price") if price is None else ("price", "level")
            raise _fault(f"{lda}'s point ({letter}) has a {has} but no {lacks}.", rows.get(lacks), at)
        yield Point(round_half_up(mw, 1), to_cents(price))


def _curve(points: list[Point], lda: str, at: int) -> Demand:
    if len(points) < 2:
        raise _fault(f"{lda}'s demand curve has {'only one point' if points else 'no points'}.", None, at)
    # PJM ends some curves with a step of one cent at the same MW. The foot of the step is enough.
    distinct = {each for each in points if Point(each.mw, each.price - CENT) not in points}
    try:
        return Demand.through(list(distinct))
    except ValueError as error:
        raise _fault(f"{lda}: {error}", None, at) from None


def _limit(line: Line, lda: str, at: int) -> Decimal:
    limit = _number(line, at, f"{lda}'s import limit (CETL)", CATALOGUE["cetl"].maximum)
    if limit is None:
        raise _fault(f"{lda} has no import limit (CETL).", line, at)
    rounded = round_half_up(limit, 1)
    return rounded if rounded % 1 else round_half_up(rounded, 0)
