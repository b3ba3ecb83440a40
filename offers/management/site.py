"""What the commands that work on a site's auctions share."""

from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from offers.commands.console import UNUSABLE_INPUT
from offers.commands.inputs import option
from offers.models import Auction
from offers.rules import AuctionKind
from offers.sheets import spellings


def unusable(message: str) -> CommandError:
    return CommandError(message, returncode=UNUSABLE_INPUT)


def add_auction_arguments(parser: ArgumentParser, *, required: bool) -> None:
    year, kind = option(spellings.parse_delivery_year), option(spellings.parse_auction)
    parser.add_argument(
        "--delivery-year", metavar="YEAR", type=year, required=required, help="such as 2030/2031"
    )
    parser.add_argument(
        "--auction", metavar="BRA", type=kind, default=AuctionKind.BRA, help="BRA, IA1, IA2 or IA3"
    )


def auction_from(options: dict[str, Any]) -> Auction:
    """With no year, the one auction of that kind, or the one that is open."""
    year, kind = options["delivery_year"], options["auction"]
    found = list(Auction.objects.filter(kind=kind, **{"start_year": year.start} if year else {}))
    if len(found) > 1:
        found = [each for each in found if each.is_open]
    if len(found) == 1:
        return found[0]
    known = ", ".join(map(str, Auction.objects.all())) or "none"
    problem = f"There is no {year} {kind}." if year else "Name the auction with --delivery-year."
    raise unusable(f"{problem} The site's auctions are: {known}.")
