"""`cpqr`: a unit's capacity performance quantifiable risk, from a profile or from history."""

import argparse
import sys

from msoc_review.tables.terminal import printable
from offers.commands import console
from offers.commands.cpqr_inputs import Inputs
from offers.commands.cpqr_options import CLOCK_FLAGS, add_arguments, parse_options
from offers.commands.cpqr_output import Finished, as_json, as_table
from simulations.engine import BadInput, compare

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
            return console.write(FORMATS[options.format](finished))
    _report("error", inputs.errors)
    return console.UNUSABLE_INPUT


def _report(level: str, messages: list[str]) -> None:
    sys.stderr.writelines(printable(f"{level}: {message}") + "\n" for message in dict.fromkeys(messages))


def _with_offsets_attached(argv: list[str]) -> list[str]:
    """argparse would take the -04:00 of `--temperature-tz -04:00` for a flag."""
    joined: list[str] = []
    for word in argv:
        if joined and joined[-1] in CLOCK_FLAGS and word[:1] == "-" and word[1:2].isdigit():
            word = f"{joined.pop()}={word}"
        joined.append(word)
    return joined


def main(argv: list[str]) -> int:
    return console.main("cpqr", DESCRIPTION, add_arguments, run, argv)
