"""What a request still lacks, given what it claims."""

from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import NamedTuple

from offers.rules.money import plain
from offers.rules.requests import lines
from offers.rules.requests.claims import Claim, title
from offers.rules.requests.lines import CPQR, Method
from offers.rules.requests.valuation import Terms


class Need(NamedTuple):
    step: str
    text: str
    is_met: bool
    blocks_submission: bool = False


def missing_statements(claim: Claim) -> list[str]:
    if claim.cpqr_basis != "insurance":
        return []
    wanted = [item for item in CPQR.items if item.only_for == "insurance"]
    return [item.label for item in wanted if not claim.text(CPQR, item.name)]


def checklist(claim: Claim, terms: Terms, documented: Collection[str]) -> list[Need]:
    """`documented` holds the keys of the lines that have a document."""
    needs = list(_figures(claim, terms))
    for line in claim.needing_documents():
        name = title(line, claim.lines[line.key])
        needs.append(
            Need(
                "documents",
                f"A document for {line.short if line in lines.ALL_COSTS else name}",
                line.key in documented,
                blocks_submission=line is lines.EXCEPTION,
            )
        )
    if claim.method.limit == "floor":
        needs.append(
            Need(
                "documents", "The officer's sworn, notarized certification", lines.OFFICER in documented, True
            )
        )
    return needs


def _figures(claim: Claim, terms: Terms) -> Iterator[Need]:
    method, resource = claim.method, terms.resource
    if method is Method.EXCEPTION:
        yield Need("exception", "The ground and the MW", lines.EXCEPTION.key in claim.lines, True)
        return
    if method is Method.OPPORTUNITY_COST:
        yield Need("price", "The MW for sale", lines.SALE.key in claim.lines, True)
    if method.is_one_price:
        yield Need("price", "The price", lines.PRICE.key in claim.lines, True)
        return
    if method.uses_costs and not claim.is_adopted:
        yield Need(
            "costs",
            "At least one cost or project",
            bool(claim.among((*lines.ALL_COSTS, *lines.PROJECTS))),
            True,
        )
        if claim.among((*lines.COSTS[:-1], *lines.PLANT_COSTS[:-1])):
            yield Need(
                "costs", "The year of the data, and inflation", lines.ESCALATION.key in claim.lines, True
            )
        has_revenue = claim.revenue_basis != "monitor" or resource.knows_revenue
        yield Need("revenue", "Net revenue, the monitor's or your own", has_revenue)
    if method.uses_costs or claim.cpqr_basis == "insurance":
        has_factor = resource.knows_factor or lines.FACTOR.key in claim.lines
        yield Need(
            "revenue" if method.uses_costs else "cpqr",
            "A UCAP factor, the monitor's or your estimate",
            has_factor,
        )
    if method is Method.CPQR_ALONE:
        yield Need("cpqr", "The CPQR", claim.cpqr_basis != "none", True)
    if claim.cpqr_basis == "insurance":
        yield Need("cpqr", "The insurance quote's statements and liability", not missing_statements(claim))
    if claim.among(lines.BLOCKS):
        fits = claim.later_mw() < resource.icap_mw
        yield Need("blocks", f"Later blocks that total less than {plain(resource.icap_mw)} MW", fits, True)


def misfits(claim: Claim, position: Decimal) -> Iterator[tuple[str, str]]:
    """The fields that ask for more MW than the resource has, each with the reason."""
    for line in (lines.EXCEPTION, lines.SALE):
        if (mw := claim.amount(line, "mw")) > position:
            yield f"{line.key}-mw", f"{plain(mw)} MW is above the position of {plain(position)} MW."
