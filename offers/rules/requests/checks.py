"""Automatic checks that point a reviewer at trouble. None of them decides anything."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from offers.rules.money import dollars, plain
from offers.rules.requests import lines
from offers.rules.requests.apir import recovery_for_age
from offers.rules.requests.changes import Change, effects
from offers.rules.requests.checklist import missing_statements
from offers.rules.requests.claims import Claim, title
from offers.rules.requests.valuation import ClaimSheet, Terms, project_of

_ENERGY_COSTS = re.compile(
    r"\b(major maintenance|overhauls?|hot[- ]gas[- ]path|(?:combustion|major) inspections?|LTSA|"
    r"long[- ]term service|VOM|variable O&M|fuel (?:burn\w*|commodity|purchases?)|"
    r"emissions? allowances?|start-?up (?:costs?|fuel)|no-load)\b",
    re.IGNORECASE,
)
_ENERGY_RISKS = re.compile(
    r"\b(energy (?:market|price)s?|spark spreads?|LMPs?|replacement power)\b", re.IGNORECASE
)
_FORTY_PLUS_AGE, _FORTY_PLUS_YEARS, _MANDATORY_YEARS = 40, 1, 4


class Flag(NamedTuple):
    code: str
    line: str
    message: str


@dataclass(frozen=True)
class Background:
    documented: Collection[str]
    in_service_year: int | None = None
    last_year: Claim | None = None
    cleared_before: bool = True
    filed_on: date | None = None
    inflation: Decimal | None = None  # The monitor's rate for the auction.


def run_checks(claim: Claim, terms: Terms, background: Background) -> list[Flag]:
    flags = [
        Flag("no_document", line.key, f"{_name(claim, line)} has no document.")
        for line in claim.needing_documents()
        if line.key not in background.documented
    ]
    if lacking := missing_statements(claim):
        message = f"The insurance quote lacks: {'; '.join(label.lower() for label in lacking)}."
        flags.append(Flag("insurance_statements", lines.CPQR.key, message))
    if claim.method.limit == "floor" and claim.method.uses_costs != background.cleared_before:
        fact = "has cleared before" if background.cleared_before else "has not cleared before"
        flags.append(Flag("floor_kind", "", f"The resource {fact}, which does not fit this kind of floor."))
    flags += _energy_items(claim)
    flags += _escalation(claim, background)
    flags += _against_the_stop_loss(claim, terms)
    flags += _recovery_periods(claim, terms, background.in_service_year)
    if background.last_year:
        flags += _since_last_year(claim, terms, background.last_year)
    if claim.method.uses_costs:
        flags += _against_the_monitors_figures(claim, terms)
    return flags


def _name(claim: Claim, line: lines.Line) -> str:
    return line.short if line in lines.ALL_COSTS else title(line, claim.lines[line.key])


def _energy_items(claim: Claim) -> Iterator[Flag]:
    for line in claim.among((*lines.ALL_COSTS, *lines.PROJECTS)):
        if found := _ENERGY_COSTS.search(claim.text(line, "note") or claim.text(line, "name")):
            message = f"{_name(claim, line)} mentions “{found[0]}”, which may belong in energy offers."
            yield Flag("energy_cost", line.key, message)
        elif line.key in ("ave", "plant_ave") and claim.number(line, "total"):
            yield Flag("energy_cost", line.key, "AVE is claimed. Check that energy offers cannot recover it.")
    if found := _ENERGY_RISKS.search(claim.text(lines.CPQR, "note")):
        yield Flag(
            "energy_risk",
            lines.CPQR.key,
            f"The CPQR mentions “{found[0]}”. Energy market risk may not be in it.",
        )


def _escalation(claim: Claim, background: Background) -> Iterator[Flag]:
    line = lines.ESCALATION
    if line.key not in claim.lines:
        return
    year, rate = claim.amount(line, "data_year"), claim.amount(line, "rate")
    if background.filed_on and year < background.filed_on.year - 1:
        yield Flag(
            "old_data", line.key, f"The cost data are for {year}, which is before the last twelve months."
        )
    if background.inflation is not None and rate != background.inflation:
        message = (
            f"Inflation is {plain(rate * 100)}%; the monitor's rate is {plain(background.inflation * 100)}%."
        )
        yield Flag("other_inflation", line.key, message)


def _against_the_stop_loss(claim: Claim, terms: Terms) -> Iterator[Flag]:
    blocks: list[lines.Line | None] = [None, *claim.among(lines.BLOCKS)]
    risks = [ClaimSheet(claim, terms, frozenset(), block).cpqr(None) for block in blocks]
    highest = max((risk.value for risk in risks if risk and risk.value), default=0)
    limit = ClaimSheet(claim, terms, frozenset()).daily_stop_loss().value
    if limit is not None and highest > limit:
        message = f"The CPQR of {dollars(Decimal(highest))} is above the stop-loss of {dollars(limit)} a day."
        yield Flag("above_stop_loss", lines.CPQR.key, message)


def late_claims(before: Claim, after: Claim, terms: Terms) -> Iterator[Flag]:
    """For a revision after the filing deadline: each line that now does more for the seller."""
    revised = {
        key: Change(after.lines.get(key), "")
        for key in lines.LINES
        if before.lines.get(key) != after.lines.get(key)
    }
    for key, moves in effects(before, revised, terms)[0].items():
        line, is_new = lines.LINES[key], key not in before.lines
        if is_new or any(move is None or move * after.method.favoured > 0 for move in moves):
            what = "added" if is_new else "revised in the seller's favor"
            yield Flag("late_claim", key, f"{line.short} was {what} after the deadline for requests.")


def _recovery_periods(claim: Claim, terms: Terms, in_service_year: int | None) -> Iterator[Flag]:
    year = terms.resource.delivery_year
    for line in claim.among(lines.PROJECTS):
        project, name = project_of(claim, line), _name(claim, line)
        if not project.recovers_in(year):
            yield Flag(
                "not_recovering",
                line.key,
                f"{name} is outside its recovery period in {year}, so it counts for nothing.",
            )
            continue
        if in_service_year is None:
            yield Flag(
                "crf_age", line.key, f"{name}: the unit's age is not on file, so its CRF was not checked."
            )
            continue
        age, years = project.first_year.start - in_service_year, project.recovery_years
        usual = recovery_for_age(terms.parameters, year, age)
        if years == _MANDATORY_YEARS:
            yield Flag(
                "crf_age", line.key, f"{name} uses the four-year CRF, which is for mandatory investment only."
            )
        elif usual and years != usual and not (years == _FORTY_PLUS_YEARS and age >= _FORTY_PLUS_AGE):
            message = (
                f"{name} is recovered over {years} years, but a unit aged {age} at its start gets {usual}."
            )
            yield Flag("crf_age", line.key, message)


def _far_from(value: Decimal, reference: Decimal, threshold: Decimal | None) -> str:
    """How far a value is from its reference, in words, if that is beyond the threshold."""
    if threshold is None or abs(value - reference) <= threshold * abs(reference):
        return ""
    way = "above" if value > reference else "below"
    return f"{plain(abs(value / reference - 1) * 100, most=0)}% {way}" if reference else way


def _since_last_year(claim: Claim, terms: Terms, last_year: Claim) -> Iterator[Flag]:
    threshold = terms.parameters.number(terms.resource.delivery_year, "change_threshold")

    def amount(of: Claim, line: lines.Line) -> Decimal:
        if line in lines.ALL_COSTS:
            return (of.number(line, "total") or Decimal(0)) * (of.number(line, "avoidable") or 0)
        return (
            of.number(line, "amount")
            or of.number(line, "premium")
            or of.number(line, "risk_premium")
            or Decimal(0)
        )

    is_alike = (claim.method, claim.is_adopted) == (last_year.method, last_year.is_adopted)
    comparable = [*lines.ALL_COSTS, lines.PRICE] if is_alike else []
    for line in comparable + [lines.CPQR] * (claim.cpqr_basis == last_year.cpqr_basis):
        now, then = amount(claim, line), amount(last_year, line)
        if distance := _far_from(now, then, threshold):
            name = line.short
            yield Flag(
                "large_change",
                line.key,
                f"{name} is {dollars(now)}, {distance} the last request's {dollars(then)}.",
            )


def proposes_other_revenue(claim: Claim, terms: Terms) -> bool:
    return (
        claim.method.uses_costs and claim.revenue_basis != "monitor" and len(set(_revenues(claim, terms))) > 1
    )


def _revenues(claim: Claim, terms: Terms) -> list[Decimal | None]:
    """The claim's, and the monitor's."""
    claims = (claim, claim.with_lines({lines.REVENUE.key: {}}))
    return [ClaimSheet(each, terms, frozenset()).market_revenue().value for each in claims]


def _against_the_monitors_figures(claim: Claim, terms: Terms) -> Iterator[Flag]:
    resource, parameters = terms.resource, terms.parameters
    gross = ClaimSheet(claim, terms, frozenset()).own_gross_acr().value
    default = parameters.number(resource.delivery_year, "default_gross_acr", resource.technology)
    threshold = parameters.number(resource.delivery_year, "default_threshold")
    if gross is not None and default is not None and (distance := _far_from(gross, default, threshold)):
        message = (
            f"Gross ACR is {dollars(gross)} per MW-day, {distance} the technology's default "
            f"of {dollars(default)}."
        )
        yield Flag("far_from_default", "", message)
    if proposes_other_revenue(claim, terms):
        sellers, monitors = (
            dollars(value) if value is not None else "not entered" for value in _revenues(claim, terms)
        )
        message = f"The seller proposes net revenue of {sellers} per MW-year; the monitor's is {monitors}."
        yield Flag("other_revenue", lines.REVENUE.key, message)
