"""Screening and clearing for those who work in pandas. Neither needs Django.

A frame goes through the same reader as a file, so it takes the same spellings and gets the same errors.
"""

import json
import warnings
from collections.abc import Callable
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.values import parse_fraction
from msoc_review.tables.writing import Value, csv_bytes
from offers.commands.screen_data import as_json
from offers.commands.screened import screen_rows
from offers.parameters import shipped
from offers.rules import DEFAULT_TOLERANCE, ParameterSet
from offers.rules.clearing import results
from offers.rules.clearing.auction import clear_auction
from offers.rules.clearing.bids import LeftOut
from offers.sheets.auction import inputs_of
from offers.sheets.offers import read_offers
from offers.sheets.parameters import read_figures
from offers.sheets.spellings import parse_delivery_year
from offers.sheets.supply import read_supply

__all__ = ["clear", "screen"]

Read = TypeVar("Read")
Parameters = pd.DataFrame | str | Path | None

_FIRST_ROW = 2  # Below the header.
_SCREENED = (
    "row", "seller", "resource", "delivery_year", "auction", "segment", "block_mw", "price", "cap", "floor",
    "competitive", "mitigated_price", "verdict", "withheld_mw", "findings",
)  # fmt: skip
_NUMBERS = ("block_mw", "price", "cap", "floor", "competitive", "mitigated_price", "withheld_mw")
_TABLES = {
    "tests": results.SupplierTest,
    "impacts": results.Impact,
    "group_impacts": results.GroupImpact,
    "withholding_impacts": results.Impact,
    "left_out": LeftOut,
}


def _cell(value: Any) -> Value:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Real | Decimal):
        return Decimal(str(value)).normalize()  # So that 1001.0, from a column with blanks, is the name 1001.
    return str(value)


def _as_file(frame: pd.DataFrame) -> bytes:
    # By column, so that a float32 keeps the digits that it shows.
    columns = [
        [
            None if is_blank else _cell(value)
            for value, is_blank in zip(column.to_numpy(), column.isna(), strict=True)
        ]
        for _, column in frame.items()
    ]
    return csv_bytes([str(name) for name in frame.columns], zip(*columns, strict=True))


def _with_label(problem: Problem, frame: pd.DataFrame) -> Problem:
    position = (problem.row or 0) - _FIRST_ROW
    if not 0 <= position < len(frame):
        return problem
    return problem._replace(message=f"{problem.message} (At index {frame.index[position]!s}.)")


def _read(
    frame: pd.DataFrame | None,
    reader: Callable[[bytes, ParameterSet], tuple[list[Read], list[Problem]]],
    figures: ParameterSet,
) -> list[Read]:
    if frame is not None and not isinstance(frame, pd.DataFrame):
        raise TypeError(f"A pandas DataFrame is needed, not {type(frame).__name__}.")
    if frame is None or not len(frame):
        return []
    try:
        rows, doubts = reader(_as_file(frame), figures)
    except BadTable as error:
        raise BadTable((_with_label(each, frame) for each in error.errors), error.warnings) from None
    for doubt in doubts:
        warnings.warn(str(_with_label(doubt, frame)), stacklevel=3)
    return rows


def _figures(parameters: Parameters) -> ParameterSet:
    if isinstance(parameters, str | Path):
        return shipped().overridden_by(read_figures(Path(parameters), shipped()).figures)
    return shipped().overridden_by(_read(parameters, read_figures, shipped()))


def screen(
    frame: pd.DataFrame, *, tolerance: float | Decimal = DEFAULT_TOLERANCE, parameters: Parameters = None
) -> pd.DataFrame:
    """The `screen` command's JSON, a row for each of the frame's and with its index. Unknown figures are NaN.

    Raises `ValueError` with every unusable cell.
    """
    figures = _figures(parameters)
    rows = screen_rows(_read(frame, read_offers, figures), figures, parse_fraction(str(tolerance)))
    found = pd.DataFrame(json.loads("".join(as_json(rows, explain=False)))["offers"], columns=_SCREENED)
    found = found.astype(dict.fromkeys(_NUMBERS, float)).set_axis([row.number - _FIRST_ROW for row in rows])
    return found.reindex(range(len(frame))).set_axis(frame.index)


def clear(
    offers: pd.DataFrame | None = None,
    supply: pd.DataFrame | None = None,
    *,
    delivery_year: str | None = None,
    tolerance: float | Decimal = DEFAULT_TOLERANCE,
    parameters: Parameters = None,
) -> dict[str, pd.DataFrame]:
    """The `clear` command's tables, by their JSON keys.

    `offered` and `mitigated` have a row for each LDA, and `payments` one for each of the two runs.
    Raises `ValueError` with every cause.
    """
    figures, year = _figures(parameters), parse_delivery_year(delivery_year) if delivery_year else None
    given = _read(offers, read_offers, figures), _read(supply, read_supply, figures)
    outcome = clear_auction(inputs_of(*given, year, figures, parse_fraction(str(tolerance))))
    for warning in outcome.warnings:
        warnings.warn(warning, stacklevel=2)
    record, runs = results.published(outcome), ["offered", "mitigated"]
    return {
        **{
            run: pd.DataFrame.from_dict(record[run]["ldas"], orient="index").rename_axis("lda")
            for run in runs
        },
        "payments": pd.DataFrame(
            {"payments": [record[run]["payments"] for run in runs]}, pd.Index(runs, name="run")
        ),
        **{
            name: pd.DataFrame(
                record[name], columns=[each for each in kind.__struct_fields__ if each != "case"]
            )
            for name, kind in _TABLES.items()
        },
    }
