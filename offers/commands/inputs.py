"""The options and files that `screen` and `clear` share."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.values import parse_fraction
from offers.commands import console
from offers.parameters import shipped
from offers.rules import DEFAULT_TOLERANCE, ParameterSet
from offers.sheets.parameters import read_figures

Read = TypeVar("Read")


def option(parse: Callable[[str], Read]) -> Callable[[str], Read]:
    """So that argparse shows the parser's own message."""

    def read(text: str) -> Read:
        try:
            return parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return read


def add_screening_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--tolerance",
        type=option(parse_fraction),
        default=DEFAULT_TOLERANCE,
        help="how far below the competitive level a price may be, as 0.10 or 10%% (default: %(default)s)",
    )
    parser.add_argument(
        "--parameters", metavar="FILE", type=Path, help="figures that add to or override the shipped ones"
    )


class Files:
    """Reads on past a bad file, so that one run lists every cause."""

    def __init__(self, parameters: Path | None) -> None:
        self.are_usable, self.parameters = True, shipped()
        if figures := self.read(parameters, read_figures):
            self.parameters = self.parameters.overridden_by(figures)

    def read(
        self, path: Path | None, reader: Callable[[Path, ParameterSet], tuple[list[Read], list[Problem]]]
    ) -> list[Read]:
        if path is None:
            return []
        try:
            rows, warnings = reader(path, self.parameters)
        except BadTable as error:
            self.are_usable = False
            console.refuse(path, error)
            return []
        console.report("warning", path, warnings)
        return rows
