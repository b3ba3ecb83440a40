"""`screen`: a verdict for each row of an offer sheet."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from msoc_review.core.garbage import uncollected
from offers.commands import console, inputs
from offers.commands.screen_data import as_csv, as_json
from offers.commands.screen_table import as_table
from offers.commands.screened import screen_rows
from offers.rules import ParameterSet, screen_offer
from offers.sheets.offers import SheetOffer, read_offers

DESCRIPTION = "Screen a sheet of offers against their caps, floors and competitive levels."
FORMATS = {"table": as_table, "csv": as_csv, "json": as_json}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", type=Path, help="CSV, XLSX, XLS or ODS, with a row for each offer block"
    )
    inputs.add_screening_options(parser)
    parser.add_argument("--explain", action="store_true", help="add the steps of each calculation")
    parser.add_argument("--format", choices=FORMATS, default="table", help="(default: %(default)s)")
    parser.add_argument(
        "--workbook", metavar="OUT.xlsx", type=_xlsx, help="also write the calculations as live formulas"
    )


def _xlsx(text: str) -> Path:
    if Path(text).suffix.lower() != ".xlsx":
        raise argparse.ArgumentTypeError("the file's name must end in .xlsx")
    return Path(text)


def _write_workbook(
    options: argparse.Namespace, offers: Sequence[SheetOffer], parameters: ParameterSet
) -> int:
    # Imported here, so that a run without the flag does not wait for them.
    from offers.rules.results import result_of
    from offers.workbooks.screenings import sheet_workbook

    path: Path = options.workbook
    results = (
        (result_of(screen_offer(offer, parameters, options.tolerance)), rows) for offer, rows in offers
    )
    try:
        if path.exists() and any(each and path.samefile(each) for each in (options.file, options.parameters)):
            print(
                f"error: {path}: The workbook would overwrite an input. Give it another name.",
                file=sys.stderr,
            )
            return console.UNUSABLE_INPUT
        path.write_bytes(sheet_workbook(results))
    except OSError as error:
        print(f"error: {path}: The workbook cannot be written: {error.strerror}.", file=sys.stderr)
        return console.NOT_WRITTEN
    return console.DONE


def run(options: argparse.Namespace) -> int:
    files = inputs.Files(options.parameters)
    offers = files.read(options.file, read_offers)
    if not files.are_usable:
        return console.UNUSABLE_INPUT
    if options.workbook and (failure := _write_workbook(options, offers, files.parameters)):
        return failure
    rows = screen_rows(offers, files.parameters, options.tolerance)
    return console.write(FORMATS[options.format](rows, explain=options.explain))


def main(argv: list[str]) -> int:
    with uncollected():  # Rows make no reference cycles, and searching for some grows faster than the file.
        return console.main("screen", DESCRIPTION, add_arguments, run, argv)
