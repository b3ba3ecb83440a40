"""PJM's planning parameter workbook, as published.

Its columns move between years, so they are found by their words.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from msoc_review.tables.files import Source, read_grids
from msoc_review.tables.grid import Grid, Line, column_letter
from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.spelling import Choice, spelling_key
from msoc_review.tables.values import parse_number, quoted
from offers.rules import DeliveryYear, Figure, ParameterSet
from offers.rules.inputs import MAX_DAILY_PRICE
from offers.rules.money import CENT, to_cents

_YEARS = re.compile(r"20\d\d\s*[/\-–]\s*(?:20)?\d\d(?!\d)")
_TITLE_ROWS = 4
# An LDA with no row of its own has the Net CONE of the zone that holds it.
_ZONE_OF = {"PS_NORTH": "PS", "DPL_SOUTH": "DPL", "ATSI_CLEVELAND": "ATSI"}
_SPELLINGS = {
    "PS": ("PSEG",),
    "PS_NORTH": ("PSEG North",),
    "PPL": ("PL",),
    "DOM": ("Dominion",),
    "DAYTON": ("DAY",),
    "DPL": (),
}


class Planning(NamedTuple):
    delivery_year: DeliveryYear
    figures: list[Figure]
    warnings: list[Problem]


def read_planning_workbook(source: Source, parameters: ParameterSet) -> Planning:
    """ICAP and UCAP Net CONE for each LDA that the first sheet models. Raises `BadTable`."""
    first, *others = read_grids(source)
    names = Choice("an LDA", {name: _SPELLINGS.get(name, ()) for name in (*parameters.ldas, *_SPELLINGS)})
    found = next(((grid, columns) for grid in others if (columns := _net_cone_columns(grid))), None)
    if found is None:
        raise BadTable.because(
            "No sheet has columns for Net CONE in $/MW-day at ICAP and at UCAP. Use PJM's planning parameter "
            "workbook for a Base Residual Auction, as published."
        )
    grid, columns = found
    year, warnings, errors = _delivery_year(first, grid), list[Problem](), list[Problem]()
    rows = {name: line for line in grid.lines if (name := names.get(_label(line)))}
    figures = []
    for lda, on_first_sheet in _modelled(first, names, warnings).items():
        line = rows.get(lda) or rows.get(_ZONE_OF.get(lda, ""))
        if line is None:
            errors.append(
                Problem(f"{lda} is modelled, but the sheet {quoted(grid.sheet)} has no row for it.")
            )
            continue
        values = {name: _price(line, at, errors) for name, at in columns.items()}
        ucap = values["net_cone_ucap"]
        if on_first_sheet is not None and ucap is not None and abs(on_first_sheet - ucap) > CENT:
            errors.append(
                Problem(
                    f"The sheets disagree on {lda}'s UCAP Net CONE: {on_first_sheet} and {ucap}.", line.number
                )
            )
        figures += [
            Figure(year, name, lda, value, f"PJM, {year} planning period parameters")
            for name, value in values.items()
        ]
    if errors:
        raise BadTable(dict.fromkeys(errors), warnings)
    return Planning(year, figures, warnings)


def _label(line: Line) -> str:
    text = next((text for cell in line.cells if (text := str(cell).strip())), "")
    return re.sub(r"\(.*\)", "", text)


def _is_net_cone(text: str, basis: str) -> bool:
    key = spelling_key(text)
    return key.startswith("netcone") and "day" in key and basis in key


def _net_cone_columns(grid: Grid) -> dict[str, int] | None:
    for line in grid.lines:
        places = {
            basis: [at for at, cell in enumerate(line.cells) if _is_net_cone(str(cell), basis)]
            for basis in ("icap", "ucap")
        }
        if all(places.values()):
            if any(len(each) > 1 for each in places.values()):
                raise BadTable.because("More than one column could be Net CONE.", line.number)
            return {f"net_cone_{basis}": each[0] for basis, each in places.items()}
    return None


def _price(line: Line, at: int, errors: list[Problem]) -> Decimal | None:
    try:
        return to_cents(
            parse_number(
                str(line.cells[at]) if at < len(line.cells) else "", minimum=0, maximum=MAX_DAILY_PRICE
            )
        )
    except ValueError as error:
        errors.append(Problem(f"Net CONE cannot be read. {error}", line.number, column_letter(at)))
        return None


def _years_in_title(grid: Grid) -> Iterator[DeliveryYear]:
    for line in grid.lines[:_TITLE_ROWS]:
        if match := _YEARS.search(_label(line)):
            with suppress(ValueError):  # A date can look like a pair of years.
                yield DeliveryYear.parse(match[0])
                return


def _delivery_year(*grids: Grid) -> DeliveryYear:
    years = {year for grid in grids for year in _years_in_title(grid)}
    if len(years) != 1:
        stated = " and ".join(map(str, sorted(years))) or "none"
        raise BadTable.because(f"The sheets' titles must name one delivery year, and they name {stated}.")
    return years.pop()


def _modelled(grid: Grid, names: Choice[str], warnings: list[Problem]) -> dict[str, Decimal | None]:
    """The LDAs across the first sheet, each with that sheet's own UCAP Net CONE to check against."""
    heading = next(
        (line for line in grid.lines if {"RTO", "MAAC"} <= {names.get(str(cell)) for cell in line.cells}),
        None,
    )
    if heading is None:
        raise BadTable.because(
            "The first sheet has no row that lists the modelled LDAs, from RTO and MAAC on."
        )
    prices = next(
        (line for line in grid.lines if _is_net_cone(" ".join(map(str, line.cells[:2])).strip(), "ucap")),
        None,
    )
    modelled: dict[str, Decimal | None] = {}
    for at, cell in enumerate(heading.cells):
        if (lda := names.get(str(cell))) and lda != "DPL":
            modelled[lda] = _price(prices, at, []) if prices else None
        elif modelled and str(cell).strip():
            message = f"{quoted(str(cell))} is not an LDA that this product knows, and was left out."
            warnings.append(Problem(message, heading.number, column_letter(at)))
    return modelled
