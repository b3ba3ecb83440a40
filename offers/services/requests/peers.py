"""What other units claim for the same line. These are rivals' costs: only a reviewer may be given them."""

from collections.abc import Iterator
from decimal import Decimal, localcontext
from statistics import quantiles
from typing import NamedTuple

from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from offers.models import Request
from offers.models.workflow import ON_FILE
from offers.rules import ParameterSet
from offers.rules.money import ARITHMETIC
from offers.rules.requests import lines
from offers.rules.requests.apir import apir
from offers.rules.requests.claims import Claim
from offers.rules.requests.lines import Line, Method
from offers.rules.requests.valuation import project_of
from offers.rules.vocabulary import DeliveryYear
from offers.rules.worksheet import Worksheet
from offers.services import parameters

_APIR = "apir"
_FILED = ("revision__lines", "revision__valuation__cpqr")
_ONE_OF = {
    **{plant.key: own.key for own, plant in zip(lines.COSTS, lines.PLANT_COSTS, strict=True)},
    **{project.key: _APIR for project in lines.PROJECTS},
}


class Peers(NamedTuple):
    """In $/MW-year."""

    own: Decimal
    amounts: list[Decimal]  # Of the other units that claim the line, the least first.
    what: str
    sisters: int  # How many of them this seller filed: with enough, it could set the median.

    @property
    def quartiles(self) -> list[Decimal]:
        """As Excel's QUARTILE.INC."""
        if len(self.amounts) < 2:
            return self.amounts * 3
        return quantiles(self.amounts, method="inclusive")


def _amounts(
    claim: Claim, mw: Decimal, cpqr: str | None, year: DeliveryYear, figures: ParameterSet
) -> Iterator[tuple[str, Decimal | None]]:
    def avoidable(line: Line) -> Decimal:
        return claim.amount(line, "total") * claim.amount(line, "avoidable")

    share = claim.plant_share
    for own, plant in zip(lines.COSTS, lines.PLANT_COSTS, strict=True):
        yield own.key, (avoidable(own) + avoidable(plant) * share.numerator / share.denominator) / mw or None
    projects = [project_of(claim, line) for line in claim.among(lines.PROJECTS)]
    if (recovery := apir(Worksheet(figures, year), projects, "")) and recovery.value:
        yield _APIR, recovery.value / mw
    years = [each for name in lines.REVENUE_YEARS if (each := claim.number(lines.REVENUE, name)) is not None]
    mean = sum(years, Decimal(0)) / len(years) if years else None
    yield lines.REVENUE.key, claim.number(lines.REVENUE, "projected") if mean is None else mean
    yield lines.BILATERAL.key, claim.number(lines.BILATERAL, "amount")
    if cpqr is not None and claim.cpqr_basis != "none":
        yield lines.CPQR.key, Decimal(str(cpqr)) * year.days
    if (price := claim.number(lines.PRICE, "amount")) is not None:
        yield f"{lines.PRICE.key} {claim.method}", price * year.days


def _what(line: Line) -> str:
    if line in lines.PROJECTS:
        return "per MW-year, all projects"
    return "per MW-year UCAP" if line in (lines.CPQR, lines.PRICE) else "per MW-year"


def by_line(request: Request, *, by: User) -> dict[str, Peers]:
    """Among the requests on file for the same technology and delivery year, as claimed.

    A unit counts once for a line, with its latest claim, however many owners and requests it has.
    """
    require(by, Role.REVIEWER)
    case, figures = request.case, parameters.current()
    year = case.auction.delivery_year
    others = (
        Request.objects.filter(
            case__auction__start_year=year.start, case__technology=case.technology, state__in=ON_FILE
        )
        .exclude(case__resource__unit=case.resource.unit_id)
        .exclude(revision=None)
        .order_by("revision")
        .values_list("case__resource__unit", "case__seller", "case__unit_mw", "method", *_FILED)
    )
    claimed: dict[str, dict[int, tuple[Decimal, int]]] = {}
    claim = request.filed_claim
    with localcontext(ARITHMETIC):
        for unit, seller, mw, method, filed, cpqr in others:
            for measure, amount in _amounts(Claim(Method(method), filed), mw, cpqr, year, figures):
                if amount is not None:
                    claimed.setdefault(measure, {})[unit] = amount, seller
        risk = request.revision.valued.cpqr if request.revision else None
        own = dict(_amounts(claim, case.unit_mw, None if risk is None else str(risk), year, figures))
    found = {}
    for line in claim.among(lines.LINES.values()):
        measure = f"{line.key} {claim.method}" if line is lines.PRICE else _ONE_OF.get(line.key, line.key)
        if (amount := own.get(measure)) is not None:
            among = sorted(claimed.get(measure, {}).values())
            sisters = sum(seller == case.seller_id for _, seller in among)
            found[line.key] = Peers(amount, [each for each, _ in among], _what(line), sisters)
    return found
