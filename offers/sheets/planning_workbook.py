"""PJM's planning parameter workbook, as published.

Its columns move between years, so they are found by their words.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from msoc_review.tables import limits
from msoc_review.tables.files import Source, read_grids
from msoc_review.tables.grid import Grid, Line, column_letter
from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.spelling import Choice, spelling_key
from msoc_review.tables.values import parse_number, quoted
from offers.rules import DeliveryYear, Figure, ParameterSet
from offers.rules.inputs import MAX_DAILY_PRICE
from offers.rules.money import CENT, to_cents
from offers.sheets.planning_cells import label_of, text_at
from offers.sheets.planning_curves import read_curves
from offers.sheets.spellings import HOW_TO_ADD_AN_LDA, lda_or_zone_parser

_YEARS = re.compile(r"20\d\d\s*[/\-–]\s*(?:20)?\d\d(?!\d)")
_TITLE_ROWS = 4
_FOOTNOTE = re.compile(r"\(.*\)| (?:LDA|zone)|[\d¹²³⁴*†\s]+$", re.IGNORECASE)
# Not "1.5 × Net CONE", which is a point on the demand curve.
_NET_CONE = re.compile("(?:bra|lda|zonal|final|updated|icap|ucap)*net(?:cone|costofnewentry)")
# An LDA with no row of its own has the Net CONE of the zone that holds it.
_ZONE_OF = {"PS_NORTH": "PS", "DPL_SOUTH": "DPL", "ATSI_CLEVELAND": "ATSI"}


class Planning(NamedTuple):
    delivery_year: DeliveryYear
    figures: list[Figure]
    warnings: list[Problem]
    has_unknown_lda: bool = False


def read_planning_workbook(source: Source, parameters: ParameterSet) -> Planning:
    """Net CONE, the demand curve and the import limit of each LDA that the summary sheet models.

    Raises `BadTable`, but not for the curves and limits: without them, offers can still be screened.
    """
    grids, warnings, errors = read_grids(source), list[Problem](), list[Problem]()
    names = lda_or_zone_parser(parameters)
    zone_of = _ZONE_OF | {
        name: each.parent for name, each in parameters.nesting.added.items() if not each.members
    }
    table, headings = _net_cone_sheet(grids)
    summary, heading, ldas = _summary_sheet(grids, names)
    modelled = _listed(summary, heading, ldas, warnings)
    has_unknown_lda = bool(warnings)
    year = _delivery_year(summary, table)
    columns = _net_cone_columns(headings, year)
    rows: dict[str | None, Line] = {}
    for line in table.lines:
        if line.number > headings.number and any(text_at(line, at) for at in columns.values()):
            rows.setdefault(_lda_in(label_of(line), names), line)
    figures, agreeing = [], 0
    for lda, in_summary in modelled.items():
        row = rows.get(lda) or rows.get(zone_of.get(lda, lda))
        if row is None:
            errors.append(
                Problem(f"{lda} is modelled, but the sheet {quoted(table.sheet)} has no row for it.")
            )
            continue
        values = {name: _price(row, at, errors) for name, at in columns.items()}
        ucap, confirmed = values["net_cone_ucap"], True
        if in_summary is not None and ucap is not None:
            confirmed = abs(in_summary - ucap) <= CENT
            agreeing += confirmed
        if not confirmed:
            message = (
                f"The sheets disagree on {lda}'s UCAP Net CONE: {in_summary} and {ucap}. The second, from "
                f"{quoted(table.sheet)}, was taken, and marked as not confirmed."
            )
            warnings.append(Problem(message, row.number, column_letter(columns["net_cone_ucap"])))
        source_name = f"PJM, {year} planning period parameters"
        figures += [Figure(year, name, lda, value, source_name, confirmed) for name, value in values.items()]
    if (other := _year_in_title(table)) not in (None, year):
        # PJM starts from last year's workbook, so a label can be left over. Equal figures show that it is.
        problem = Problem(f"The sheet {quoted(table.sheet)} is titled {other}, and the workbook {year}.")
        (warnings if agreeing > len(modelled) / 2 else errors).append(problem)
    if errors:
        raise BadTable(dict.fromkeys(errors), warnings)
    below = [line for line in summary.lines if line.number > heading.number]
    try:
        figures += read_curves(below, {lda: at for at, lda in enumerate(ldas) if lda}, year)
    except BadTable as error:
        message = (
            f"The demand curves and import limits on the sheet {quoted(summary.sheet)} cannot be used, so "
            f"only Net CONE was read. Any on file for {year} stay as they are. To clear its auction, correct "
            "the sheet and import it again, or enter them on the year's page."
        )
        warnings += [Problem(message), *error.errors]
    return Planning(year, figures, warnings, has_unknown_lda)


def _lda_in(text: str, names: Choice[str]) -> str | None:
    """An added LDA's name may end in what looks like a footnote's number."""
    return names.get(text) or names.get(_FOOTNOTE.sub("", text[:200]))


def _is_net_cone(text: str, basis: str) -> bool:
    key = spelling_key(_YEARS.sub("", text))
    return bool(_NET_CONE.match(key)) and "day" in key and basis in key and "change" not in key


def _places(line: Line) -> dict[str, list[int]]:
    texts = list(enumerate(map(str, line.cells)))
    ucap = [at for at, text in texts if _is_net_cone(text, "ucap")]
    icap = [at for at, text in texts if _is_net_cone(text, "icap")]
    return {"net_cone_icap": icap, "net_cone_ucap": ucap}


def _heading_rows(grid: Grid) -> Iterator[Line]:
    """Each row; then each with the row above it, since a heading's unit may have a row of its own."""
    lines = grid.lines[: limits.MAX_ROWS_TO_HEADER]
    yield from lines
    for upper, lower in pairwise(lines):
        above, joined = "", []
        for at in range(len(lower.cells)):
            above = text_at(upper, at) or above  # A heading merged across columns.
            joined.append(f"{above} {text_at(lower, at)}" if text_at(lower, at) else "")
        yield Line(lower.number, joined)


def _net_cone_sheet(grids: list[Grid]) -> tuple[Grid, Line]:
    for grid in sorted(grids, key=lambda each: spelling_key(each.sheet) != "netcone"):
        for line in _heading_rows(grid):
            if all(_places(line).values()):
                return grid, line
    raise BadTable.because(
        "No sheet has columns for Net CONE in $/MW-day at ICAP and at UCAP. Use PJM's planning parameter "
        "workbook for a Base Residual Auction, as published."
    )


def _net_cone_columns(headings: Line, year: DeliveryYear) -> dict[str, int]:
    """Another year's column may stand beside them, for comparison."""
    columns = {}
    for name, places in _places(headings).items():
        ours = [at for at in places if _year_in(text_at(headings, at)) in (None, year)]
        if len(ours) != 1:
            letters = " and ".join(map(column_letter, places))
            message = f"Exactly one column must be {name} for {year}. Check the headings of {letters}."
            raise BadTable.because(message, headings.number)
        columns[name] = ours[0]
    return columns


def _price(line: Line, at: int, errors: list[Problem]) -> Decimal | None:
    try:
        return to_cents(parse_number(text_at(line, at), minimum=0, maximum=MAX_DAILY_PRICE))
    except ValueError as error:
        errors.append(Problem(f"Net CONE cannot be read. {error}", line.number, column_letter(at)))
        return None


def _year_in(text: str) -> DeliveryYear | None:
    for match in _YEARS.finditer(text):
        with suppress(ValueError):  # A date can look like a pair of years.
            return DeliveryYear.parse(match[0])
    return None


def _year_in_title(grid: Grid) -> DeliveryYear | None:
    titles = (*map(label_of, grid.lines[:_TITLE_ROWS]), grid.sheet)
    return next(filter(None, map(_year_in, titles)), None)


def _delivery_year(summary: Grid, table: Grid) -> DeliveryYear:
    if year := _year_in_title(summary) or _year_in_title(table):
        return year
    raise BadTable.because("No sheet's title names the delivery year, such as 2026/2027.")


def _summary_sheet(grids: list[Grid], names: Choice[str]) -> tuple[Grid, Line, list[str | None]]:
    """The first sheet with LDAs across it, that row, and the LDA of each column."""
    for grid in grids:
        for heading in grid.lines[: limits.MAX_ROWS_TO_HEADER]:
            ldas = [_lda_in(str(cell), names) for cell in heading.cells]
            if "RTO" in ldas and "MAAC" in ldas:
                return grid, heading, ldas
    raise BadTable.because("No sheet has a row that lists the modelled LDAs, from RTO and MAAC on.")


def _listed(
    grid: Grid, heading: Line, ldas: list[str | None], warnings: list[Problem]
) -> dict[str, Decimal | None]:
    """Each modelled LDA, with this sheet's own UCAP Net CONE to check against."""
    below = (line for line in grid.lines if line.number > heading.number)
    prices = next((line for line in below if _is_net_cone(label_of(line), "ucap")), None)
    modelled: dict[str, Decimal | None] = {}
    for at, lda in enumerate(ldas):
        if lda:
            modelled[lda] = _price(prices, at, []) if prices else None
        elif modelled and text_at(heading, at):
            message = (
                f"{quoted(text_at(heading, at))} is not an LDA that this site knows, and was left out. "
                f"Resources in it keep the Net CONE of the LDA around it. {HOW_TO_ADD_AN_LDA} "
                "Then import the workbook again."
            )
            warnings.append(Problem(message, heading.number, column_letter(at)))
    return modelled
