"""`screen`: a verdict for each row of an offer sheet."""

import argparse
from decimal import Decimal
from pathlib import Path

from msoc_review.core.garbage import uncollected
from msoc_review.tables.problems import BadTable
from msoc_review.tables.values import BadValue, parse_fraction
from offers.commands import console
from offers.commands.screen_data import as_csv, as_json
from offers.commands.screen_table import as_table
from offers.commands.screened import screen_rows
from offers.parameters import shipped
from offers.rules import DEFAULT_TOLERANCE
from offers.sheets.offers import read_offers
from offers.sheets.parameters import read_figures

DESCRIPTION = "Screen a sheet of offers against their caps, floors and competitive levels."
FORMATS = {"table": as_table, "csv": as_csv, "json": as_json}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", type=Path, help="CSV or XLSX, with a row for each offer block"
    )
    parser.add_argument(
        "--tolerance",
        type=_tolerance,
        default=DEFAULT_TOLERANCE,
        help="how far below the competitive level a price may be, as 0.10 or 10%% (default: %(default)s)",
    )
    parser.add_argument(
        "--parameters", metavar="FILE", type=Path, help="figures that add to or override the shipped ones"
    )
    parser.add_argument("--explain", action="store_true", help="add the steps of each calculation")
    parser.add_argument("--format", choices=FORMATS, default="table", help="(default: %(default)s)")


def _tolerance(text: str) -> Decimal:
    try:
        return parse_fraction(text)
    except BadValue as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def run(options: argparse.Namespace) -> int:
    parameters = shipped()
    usable = True
    if options.parameters:
        try:
            figures, warnings = read_figures(options.parameters, parameters)
        except BadTable as error:
            usable = False  # The offers are still read, so that one run lists every cause.
            console.refuse(options.parameters, error)
        else:
            console.report("warning", options.parameters, warnings)
            parameters = parameters.overridden_by(figures)
    try:
        offers, warnings = read_offers(options.file, parameters)
    except BadTable as error:
        return console.refuse(options.file, error)
    console.report("warning", options.file, warnings)
    if not usable:
        return console.UNUSABLE_INPUT
    rows = screen_rows(offers, parameters, options.tolerance)
    return console.write(FORMATS[options.format](rows, explain=options.explain))


def main(argv: list[str]) -> int:
    with uncollected():  # Rows make no reference cycles, and searching for some grows faster than the file.
        return console.main("screen", DESCRIPTION, add_arguments, run, argv)
