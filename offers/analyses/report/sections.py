"""What the parts of the report have in common."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from msoc_review.core.templatetags.ui import fixed
from offers.display.tables import Column, Link, Table, price
from offers.models import Case, Request

MOST_SHOWN, FEW_SHOWN = 50, 15
NAMES = (Column("Resource"), Column("Seller"))
AT_STAKE = price("At stake")
PROVISIONAL = Column("Provisional")


class Section(NamedTuple):
    title: str
    in_short: str  # Its line in the summary.
    tables: Sequence[Table]

    def as_shown(self, *, with_sellers: bool) -> "Section":
        """For the page and the PDF, without empty tables or an empty column of marks."""
        tables = [each if with_sellers else each.without("Seller") for each in self.tables if each.rows]
        return self._replace(tables=[_marked_if_needed(each) for each in tables])


def _marked_if_needed(table: Table) -> Table:
    if table.columns[-1] != PROVISIONAL or any(row[-1] for row in table.rows):
        return table
    return table.without(PROVISIONAL.label)


def names(case: Case, request: Request | None = None) -> tuple[Link, str]:
    return Link(case.resource.name, (request or case).get_absolute_url()), case.seller.name


def mark(is_provisional: bool) -> str:
    return "provisional" * is_provisional


def megawatts(amount: Decimal | int) -> str:
    return f"{fixed(amount)} MW"
