"""What a claim comes to. The cap's own formula is the one that screens offers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, localcontext
from typing import Any, NamedTuple

from offers.rules import sources, units
from offers.rules.building_blocks import OfferSheet
from offers.rules.caps import LABEL as CAP_LABEL
from offers.rules.caps import cost_based_cap
from offers.rules.competitive import cost_based_level
from offers.rules.findings import Finding
from offers.rules.floors import LABEL as FLOOR_LABEL
from offers.rules.inputs import OfferInput
from offers.rules.money import ARITHMETIC
from offers.rules.parameters import ParameterSet
from offers.rules.requests import lines
from offers.rules.requests.apir import Project, apir, crf, crf_title
from offers.rules.requests.claims import Claim
from offers.rules.requests.lines import CPQR, ESCALATION, Line, Method
from offers.rules.vocabulary import CapBasis, DeliveryYear, Regime
from offers.rules.worksheet import Derivation, Term, as_term, total

ESTIMATE = "The seller's estimate (unverified)"
ADDER = Decimal("1.10")
_RISK_INPUTS = ("expected_performance", "balancing_ratio", "expected_hours", "bonus_ratio", "risk_premium")


class Terms(NamedTuple):
    """What a claim is valued against: the resource with the monitor's figures, and the parameters."""

    resource: OfferInput
    parameters: ParameterSet
    revenue_years: Sequence[int]


class Tranche(NamedTuple):
    number: int
    mw: Decimal
    limit: Derivation


@dataclass
class Parts:
    """Figures on the way to a limit, unrounded. One that played no part is None."""

    gross_acr: Decimal | None = None
    net_acr: Decimal | None = None
    cpqr: Decimal | None = None
    uses_estimate: bool = False


@dataclass(frozen=True)
class Valuation:
    tranches: tuple[Tranche, ...]  # One, unless the claim asks for a cap for each block.
    competitive: Decimal | None  # Only where it is not the cap itself.
    crfs: dict[str, Derivation]
    resource: OfferInput  # With the monitor's figures that were used.
    parts: Parts  # Of the first block.

    def value_of(self, number: int) -> Decimal | None:
        """A block that is not there has fallen back into the first."""
        return next((each for each in self.tranches if each.number == number), self.tranches[0]).limit.value


def project_of(claim: Claim, line: Line) -> Project:
    return Project(
        claim.text(line, "name"),
        Decimal(claim.text(line, "investment")),
        DeliveryYear.parse(claim.text(line, "first_year")),
        int(claim.text(line, "recovery_years")),
    )


class ClaimSheet(OfferSheet):
    """Where an offer's sheet is given its gross ACR and CPQR, this one works them out."""

    def __init__(
        self, claim: Claim, terms: Terms, changed: frozenset[str], block: Line | None = None
    ) -> None:
        self.claim, self.changed, self.block, self.parts = claim, changed, block, Parts()
        super().__init__(self._with_claim(terms), terms.parameters)

    @property
    def has_own_acr(self) -> bool:
        return True

    def source(self, line: Line) -> str:
        if line is lines.ADOPTED:
            return f"{line.label}{', as reviewed' * (line.key in self.changed)}"
        return "As changed by the monitor" if line.key in self.changed else "The seller's request"

    def _with_claim(self, terms: Terms) -> OfferInput:
        claim, resource = self.claim, terms.resource
        given: dict[str, Any] = {name: claim.number(CPQR, name) for name in _RISK_INPUTS}
        origins = {**resource.origins, **dict.fromkeys([*given, "cpqr"], self.source(CPQR))}
        if claim.revenue_basis != "monitor":
            years = zip(terms.revenue_years, lines.REVENUE_YEARS, strict=True)
            history = tuple(
                (year, Decimal(text)) for year, name in years if (text := claim.text(lines.REVENUE, name))
            )
            given |= {"net_eas": claim.number(lines.REVENUE, "projected"), "net_eas_years": history}
            origins["net_eas"] = self.source(lines.REVENUE)
        if (adopted := claim.number(lines.ADOPTED, "net_eas")) is not None:
            given["net_eas"], origins["net_eas"] = adopted, self.source(lines.ADOPTED)
        if not resource.knows_factor:
            given["ucap_factor"] = claim.number(lines.FACTOR, "ucap_factor")
            origins["ucap_factor"] = ESTIMATE
        return replace(resource, cap_basis=CapBasis.UNIT_SPECIFIC, origins=origins, **given)

    def claimed(self, line: Line, name: str, label: str, unit: str) -> Term:
        return self.given(label, self.claim.number(line, name), unit, self.source(line))

    def _amount(self, line: Line, name: str, what: str, unit: str) -> Term:
        return self.amount(
            f"{line.label}, {what}", Decimal(self.claim.text(line, name)), unit, self.source(line)
        )

    def _per_mw_day(self, yearly: Term) -> Term:
        mw = self.given(
            "ICAP of the whole unit", self.offer.whole_unit_mw, units.MW_ICAP, "The monitor's records"
        )
        days = self.given(f"Days in {self.year}", Decimal(self.year.days), units.DAYS, "The calendar")
        return yearly / mw / days

    def _costs(self, own: Sequence[Line], plants: Sequence[Line]) -> list[Term]:
        costs = [self._avoidable(line) for line in self.claim.among(own)]
        if shared := [self._avoidable(line) for line in self.claim.among(plants)]:
            plant, source = lines.PLANT, self.source(lines.PLANT)
            ours = self.amount(
                "The unit's part of the plant", self.claim.amount(plant, "part"), units.RATIO, source
            )
            whole = self.amount(
                "The whole plant", self.claim.number(plant, "whole") or Decimal(1), units.RATIO, source
            )
            part = self.step(plant.label, ours / whole, units.RATIO, source)
            costs.append(total(shared) * part)
        return costs

    def market_revenue(self) -> Term:
        return super().revenue()

    def revenue(self) -> Term:
        market = self.market_revenue()
        if lines.BILATERAL.key not in self.claim.lines:
            return market
        bilateral = self.claimed(lines.BILATERAL, "amount", lines.BILATERAL.label, units.PER_YEAR_ICAP)
        return self.step(
            "Net revenue, with bilateral", market + bilateral, units.PER_YEAR_ICAP, sources.CAP_RULES
        )

    def _avoidable(self, line: Line) -> Term:
        whole = self._amount(line, "total", "total", units.PER_YEAR)
        amount = whole * self._amount(line, "avoidable", "avoidable share", units.RATIO)
        return self.step(f"{line.label}, avoidable", amount, units.PER_YEAR, self.source(line))

    def _adjustment(self) -> Term:
        data_year = self.claim.number(ESCALATION, "data_year")
        if data_year is None:
            return self.lacks("The year of the cost data, and the inflation rate")
        growth = 1 + self.claimed(ESCALATION, "rate", "Yearly inflation", units.RATIO)
        since = self.amount("Year of the cost data", data_year, units.RATIO, self.source(ESCALATION))
        factor = growth ** (self.year.start - since)
        if self.claim.method is Method.FLOOR_ACR:
            return self.step(
                "Adjustment factor, without the 10% adder", factor, units.RATIO, sources.OUR_CHOICE
            )
        return self.step("Adjustment factor", as_term(ADDER) * factor, units.RATIO, sources.OUR_CHOICE)

    def own_gross_acr(self) -> Term:
        if self.claim.is_adopted:
            gross = self.claimed(lines.ADOPTED, "gross_acr", "Gross ACR", units.PER_DAY_ICAP)
            self.parts.gross_acr = gross.value
            self.has_provisional_input = self.claim.text(lines.ADOPTED, lines.PROVISIONAL) == "yes"
            return gross
        parts = []
        if costs := self._costs(lines.COSTS[:-1], lines.PLANT_COSTS[:-1]):
            operating = self.step(
                "Avoidable operating costs", total(costs), units.PER_YEAR, sources.ACR_FORMULA
            )
            parts.append(self._adjustment() * operating)
        parts += self._costs(lines.COSTS[-1:], lines.PLANT_COSTS[-1:])  # ARPIR is not escalated.
        projects = self.claim.among(lines.PROJECTS)
        source = (
            "As reviewed" if any(line.key in self.changed for line in projects) else "The seller's request"
        )
        if recovery := apir(self, [project_of(self.claim, line) for line in projects], source):
            parts.append(recovery)
        yearly = self.step("Gross ACR for the year", total(parts), units.PER_YEAR, sources.ACR_FORMULA)
        gross = self.step("Gross ACR", self._per_mw_day(yearly), units.PER_DAY_ICAP, sources.ACR_FORMULA)
        self.parts.gross_acr = gross.value
        return gross

    def net_acr(self, gross: Term) -> Term:
        net = super().net_acr(gross)
        self.parts.net_acr = net.value
        return net

    def factor(self) -> Term:
        factor = super().factor()
        self.parts.uses_estimate = factor.value is not None and self.offer.origin("ucap_factor") == ESTIMATE
        return factor

    def cpqr(self, total: Decimal | None) -> Term | None:
        if self.claim.cpqr_basis == "insurance":
            premium = self.claimed(CPQR, "premium", "Insurance premium", units.PER_YEAR)
            daily = self._per_mw_day(premium) / self.factor()
            risk: Term | None = self.step("CPQR", daily, units.PER_DAY_UCAP, sources.OUR_CHOICE)
        else:
            risk = super().cpqr(self.claim.number(CPQR, "amount"))
        self.parts.cpqr = risk.value if risk else None
        if self.block is None:
            return risk
        added = self.claimed(
            self.block, "added_cpqr", f"Added CPQR of {self.block.label.lower()}", units.PER_DAY_UCAP
        )
        return (
            self.step("CPQR of the block", risk + added, units.PER_DAY_UCAP, sources.CPQR_FLOOR)
            if risk
            else added
        )

    def limit(self) -> Derivation:
        method = self.claim.method
        label = FLOOR_LABEL if method.limit == "floor" else CAP_LABEL
        if method is Method.EXCEPTION:
            mw = self.claimed(lines.EXCEPTION, "mw", "MW to be excepted", units.MW_ICAP)
            return self.conclude(method.label, mw, units.MW_ICAP, sources.MUST_OFFER_RULES)
        if method.is_one_price:
            price = self.claimed(lines.PRICE, "amount", "Documented price", units.PER_DAY_UCAP)
            return self.conclude_price(label, price, sources.MANUAL_18)
        if method is Method.CPQR_ALONE:
            self.rule("cpqr_floor")
            return self.conclude_price(label, self.cpqr(None) or as_term(0), sources.CPQR_FLOOR)
        if method is Method.ACR:
            return cost_based_cap(self, None, [])
        net, risk = self.net_acr(self.own_gross_acr()), self.cpqr(None)
        return self.conclude_price(label, net + risk if risk else net, sources.MOPR_RULES)


def value_claim(claim: Claim, terms: Terms, changed: frozenset[str] = frozenset()) -> Valuation:
    """`changed` names the lines that the monitor has altered, for the steps' sources."""
    with localcontext(ARITHMETIC):
        first = ClaimSheet(claim, terms, changed)
        stated_mw = claim.number(lines.SALE, "mw") or claim.number(lines.EXCEPTION, "mw")
        first_mw = stated_mw or max(terms.resource.icap_mw - claim.later_mw(), Decimal(0))
        tranches = [Tranche(1, first_mw, first.limit())]
        for line in claim.among(lines.BLOCKS):
            limit = ClaimSheet(claim, terms, changed, line).limit()
            tranches.append(Tranche(lines.BLOCKS.index(line) + 2, Decimal(claim.text(line, "mw")), limit))
        competitive = None
        if claim.method is Method.ACR and first.regime() is Regime.NET_CONE_B:
            findings: list[Finding] = []
            competitive = cost_based_level(ClaimSheet(claim, terms, changed), None, findings).value
        projects = (project_of(claim, line) for line in claim.among(lines.PROJECTS))
        periods = [
            (each.first_year, each.recovery_years) for each in projects if each.recovers_in(first.year)
        ]
        crfs = {crf_title(*period): crf(terms.parameters, *period) for period in periods}
    return Valuation(tuple(tranches), competitive, crfs, terms.resource, first.parts)
