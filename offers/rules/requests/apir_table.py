"""APIR year by year, and the single investment that is equivalent to it, as in the IMM's 2021 slides."""

from decimal import Decimal, localcontext
from typing import NamedTuple

from offers.rules import sources
from offers.rules.money import ARITHMETIC
from offers.rules.requests import lines
from offers.rules.requests.apir import Project, apir, crf, equivalent_investment
from offers.rules.requests.claims import Claim
from offers.rules.requests.valuation import Terms, project_of
from offers.rules.vocabulary import DeliveryYear
from offers.rules.worksheet import Derivation, Worksheet


class Year(NamedTuple):
    year: DeliveryYear
    investment: Decimal  # Of the projects in their recovery period.
    yearly: Decimal | None
    daily: Decimal | None  # Per MW of the whole unit.


class ApirTable(NamedTuple):
    projects: list[tuple[Project, Decimal | None]]  # Each with its CRF.
    years: list[Year]
    equivalent: Derivation
    equivalent_years: int


def apir_table(claim: Claim, terms: Terms) -> ApirTable | None:
    projects, parameters = [project_of(claim, line) for line in claim.among(lines.PROJECTS)], terms.parameters
    if not projects:
        return None

    def row(year: DeliveryYear) -> Year:
        recovery = apir(Worksheet(parameters, year), projects, sources.AS_GIVEN)
        yearly = recovery.value if recovery else Decimal(0)
        invested = sum((each.investment for each in projects if each.recovers_in(year)), Decimal(0))
        return Year(year, invested, yearly, yearly and yearly / terms.resource.whole_unit_mw / year.days)

    first = min(each.first_year.start for each in projects)
    end = max(each.first_year.start + each.recovery_years for each in projects)
    # The newest project's period is the nearest thing on file to the plant's remaining life.
    period = max(projects, key=lambda each: each.first_year).recovery_years
    with localcontext(ARITHMETIC):
        return ApirTable(
            [(each, crf(parameters, each.first_year, each.recovery_years).value) for each in projects],
            [row(DeliveryYear(start)) for start in range(first, end)],
            equivalent_investment(parameters, terms.resource.delivery_year, projects, period),
            period,
        )
