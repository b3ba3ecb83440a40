"""`cpqr`: a unit's capacity performance quantifiable risk, from a profile or from history."""

import argparse
import sys

from msoc_review.tables.terminal import printable
from offers.commands import console
from offers.commands.cpqr_inputs import Inputs
from offers.commands.cpqr_options import add_arguments, parse_options
from offers.commands.cpqr_output import Finished, as_json, as_table
from simulations.engine import BadInput, compare, output_warning

DESCRIPTION = "Simulate a unit's yearly non-performance charges and bonuses, and price the risk (CPQR)."
FORMATS = {"table": as_table, "json": as_json}


def run(options: argparse.Namespace) -> int:
    inputs = Inputs(*parse_options(options))
    settings = inputs.settings()
    profile = inputs.profile()
    _report("warning", inputs.warnings)
    if settings and profile:
        try:
            finished = Finished(inputs, profile, settings, compare(profile, settings))
        except BadInput as error:
            inputs.refuse(error)
        else:
            if warning := output_warning(finished.expected.output):
                _report("warning", [warning])
            return console.write(FORMATS[options.format](finished))
    _report("error", inputs.errors)
    return console.UNUSABLE_INPUT


def _report(level: str, messages: list[str]) -> None:
    sys.stderr.writelines(printable(f"{level}: {message}") + "\n" for message in dict.fromkeys(messages))


def main(argv: list[str]) -> int:
    return console.main("cpqr", DESCRIPTION, add_arguments, run, argv)
