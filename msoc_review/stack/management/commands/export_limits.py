from argparse import ArgumentParser
from collections.abc import Iterator
from typing import Any

import msgspec

from msoc_review.accounts import audit
from msoc_review.accounts.exports import cell, rows_of
from msoc_review.core.pages import counted
from msoc_review.core.templatetags.ui import number
from msoc_review.stack.base import PlainCommand, require_installation
from msoc_review.tables.terminal import aligned_lines
from msoc_review.tables.writing import csv_lines
from offers.commands import console
from offers.management.site import add_auction_arguments, auction_from
from offers.models import Auction
from offers.services import limits

_JSON = msgspec.json.Encoder(decimal_format="number")
_NUMBERS = ("Position MW", "Cap", "Floor", "Withheld MW")


def _table(found: list[limits.CaseLimits]) -> Iterator[str]:
    def row(each: limits.CaseLimits) -> list[str]:
        names, stated = [each.case.seller.name, each.case.resource.name], each.notified
        values = [number(each.position_mw), stated.cap_text, stated.floor_text, number(each.withheld_mw)]
        return [*names, *values, each.verdict or "no offer", "provisional" if each.provisional else ""]

    return aligned_lines(
        ["Seller", "Resource", *_NUMBERS, "Verdict", "Note"], map(row, found), right=_NUMBERS
    )


def _lines(auction: Auction, found: list[limits.CaseLimits], form: str) -> Iterator[str]:
    header, rows = list(limits.COLUMNS), rows_of(limits.COLUMNS, found)
    if form == "table":
        yield from _table(found)
    elif form == "csv":
        yield from csv_lines(header, ([cell(value) for value in row] for row in rows))
    else:
        resources = [dict(zip(header, row, strict=True)) for row in rows]
        whole = {"delivery_year": str(auction.delivery_year), "auction": auction.kind, "resources": resources}
        yield msgspec.json.format(_JSON.encode(whole)).decode() + "\n"


class Command(PlainCommand):
    help = "Print every resource's cap and floor in an auction, whether or not it has an offer."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_auction_arguments(parser, required=True)
        parser.add_argument("--format", choices=["table", "csv", "json"], default="table")

    def handle(self, *args: Any, **options: Any) -> None:
        require_installation()
        auction = auction_from(options)
        found = list(limits.of_cases(auction.cases.all()))
        if lacking := sum(bool(each.lacks) for each in found):
            self.stderr.write(f"warning: A cap or floor lacks a figure for {counted(lacking, 'resource')}.")
        audit.record(
            None, "list.exported", f"Exported the limits of the {auction.title} by command.", internal=True
        )
        if status := console.write(_lines(auction, found, options["format"])):
            raise SystemExit(status)
