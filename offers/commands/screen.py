"""`screen`: a verdict for each row of an offer sheet."""

import argparse
from pathlib import Path

from msoc_review.core.garbage import uncollected
from offers.commands import console, inputs
from offers.commands.screen_data import as_csv, as_json
from offers.commands.screen_table import as_table
from offers.commands.screened import screen_rows
from offers.sheets.offers import read_offers

DESCRIPTION = "Screen a sheet of offers against their caps, floors and competitive levels."
FORMATS = {"table": as_table, "csv": as_csv, "json": as_json}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", type=Path, help="CSV, XLSX, XLS or ODS, with a row for each offer block"
    )
    inputs.add_screening_options(parser)
    parser.add_argument("--explain", action="store_true", help="add the steps of each calculation")
    parser.add_argument("--format", choices=FORMATS, default="table", help="(default: %(default)s)")


def run(options: argparse.Namespace) -> int:
    files = inputs.Files(options.parameters)
    offers = files.read(options.file, read_offers)
    if not files.are_usable:
        return console.UNUSABLE_INPUT
    rows = screen_rows(offers, files.parameters, options.tolerance)
    return console.write(FORMATS[options.format](rows, explain=options.explain))


def main(argv: list[str]) -> int:
    with uncollected():  # Rows make no reference cycles, and searching for some grows faster than the file.
        return console.main("screen", DESCRIPTION, add_arguments, run, argv)
