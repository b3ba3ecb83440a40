"""`clear`: the prices of a base auction, who fails the market power test, and what each offer costs."""

import argparse
import sys
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import msgspec

from msoc_review.core.garbage import uncollected
from msoc_review.tables.terminal import aligned_lines, printable
from offers.commands import console, inputs
from offers.rules.clearing.areas import Unclearable
from offers.rules.clearing.auction import ESTIMATE, clear_auction
from offers.rules.clearing.results import Outcome, published
from offers.sheets.auction import inputs_of
from offers.sheets.offers import read_offers
from offers.sheets.spellings import parse_delivery_year
from offers.sheets.supply import read_supply

DESCRIPTION = "Estimate a base auction's prices, who has market power, and what each offer costs customers."
_MOST_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "offers", metavar="OFFERS", type=Path, nargs="?", help="the sheet that `screen` takes"
    )
    parser.add_argument(
        "--supply", metavar="FILE", type=Path, help="other supply: owner, lda, ucap_mw, price"
    )
    parser.add_argument(
        "--delivery-year",
        metavar="YEAR",
        type=inputs.option(parse_delivery_year),
        help="needed with no offers",
    )
    inputs.add_screening_options(parser)
    parser.add_argument("--format", choices=("table", "json"), default="table", help="(default: %(default)s)")


def _dollars(amount: float, places: int = 0) -> str:
    return f"{'-' if round(amount, places) < 0 else ''}${abs(amount):,.{places}f}"


def _section(title: str, names: list[str], figures: list[str], rows: list[list[str]]) -> Iterator[str]:
    if rows:
        yield f"\n{title}\n"
        yield from aligned_lines([*names, *figures], rows, right=figures)


def _largest(title: str, names: list[str], found: list[tuple[float, list[str]]]) -> Iterator[str]:
    ranked = sorted((each for each in found if each[0]), key=lambda each: -abs(each[0]))
    rows = [[*cells, _dollars(impact)] for impact, cells in ranked[:_MOST_SHOWN]]
    if found:
        counts = f"{len(ranked):,} of {len(found):,} move payments"
        title = f"{title}: {counts}{'; the largest are shown, and JSON has all' * (len(ranked) > len(rows))}"
        yield from _section(title, names, ["Impact"], rows) if rows else [f"\n{title}\n"]


def _table(outcome: Outcome) -> Iterator[str]:
    runs = (outcome.offered, outcome.mitigated)
    yield f"{outcome.delivery_year} base auction. {ESTIMATE}\n"
    prices = [
        [
            lda,
            *(
                cell
                for run in runs
                for cell in (_dollars(run.ldas[lda].price, 2), f"{run.ldas[lda].cleared_mw:,.1f}")
            ),
        ]
        for lda in outcome.offered.ldas
    ]
    yield from _section(
        "Prices in $/MW-day, and MW UCAP", ["LDA"], ["As offered", "MW", "Mitigated", "MW"], prices
    )
    yield f"\nPayments: {_dollars(runs[0].payments)} as offered, {_dollars(runs[1].payments)} as mitigated\n"
    tested = {lda: list(tests) for lda, tests in groupby(outcome.tests, lambda test: test.lda)}
    rows = [
        [
            lda,
            str(len(tests)),
            str(sum(test.fails for test in tests)),
            f"{max(test.rsi3 for test in tests):.3f}",
        ]
        for lda, tests in tested.items()
    ]
    yield from _section("Three pivotal supplier test", ["LDA"], ["Suppliers", "Fail", "Highest RSI3"], rows)
    for title, impacts in (
        ("Offers off their limits", outcome.impacts),
        ("Withholding", outcome.withholding_impacts),
    ):
        yield from _largest(
            title, ["Seller", "Resource"], [(each.impact, [each.seller, each.resource]) for each in impacts]
        )
    yield from _largest("Groups", ["Group"], [(each.impact, [each.group]) for each in outcome.group_impacts])
    rows = [[each.seller, each.resource, each.why, f"{each.mw:,.1f}"] for each in outcome.left_out]
    title = f"Left out: {sum(each.mw for each in outcome.left_out):,.1f} MW ICAP"
    yield from _section(title, ["Seller", "Resource", "Why"], ["MW"], rows)


def _say(level: str, messages: list[str]) -> None:
    sys.stderr.writelines(f"{level}: {printable(message)}\n" for message in messages)


def run(options: argparse.Namespace) -> int:
    files = inputs.Files(options.parameters)
    offers, supply = files.read(options.offers, read_offers), files.read(options.supply, read_supply)
    if not files.are_usable:
        return console.UNUSABLE_INPUT
    try:
        outcome = clear_auction(
            inputs_of(offers, supply, options.delivery_year, files.parameters, options.tolerance)
        )
    except Unclearable as error:
        _say("error", list(error.causes))
        return console.UNUSABLE_INPUT
    _say("warning", outcome.warnings)
    if options.format == "table":
        return console.write(_table(outcome))
    return console.write([msgspec.json.encode(published(outcome)).decode(), "\n"])


def main(argv: list[str]) -> int:
    with uncollected():
        return console.main("clear", DESCRIPTION, add_arguments, run, argv)
