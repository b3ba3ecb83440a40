"""A competitive offer from first principles: what a commitment forgoes, and what its risks are worth."""

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from offers.rules import sources, units
from offers.rules.analyses.blank import ASSUMED, blank_sheet
from offers.rules.building_blocks import PENALTY_HOURS, STOP_LOSS_MULTIPLE
from offers.rules.money import ZERO, to_cents
from offers.rules.vocabulary import Regime
from offers.rules.worksheet import Derivation, Term, Worksheet, as_term, larger, smaller, total

RISKS = {
    "hours": "H-risk",
    "balancing_ratio": "B-risk",
    "performance": "A-risk",
    "bonus_ratio": "Bonus-rate risk",
}


@dataclass(frozen=True, slots=True)
class Scenario:
    hours: Decimal
    balancing_ratio: Decimal
    performance: Decimal
    bonus_ratio: Decimal = Decimal(1)


@dataclass(frozen=True, slots=True, kw_only=True)
class Outlook:
    regime: Regime
    net_cone: Decimal  # The one behind the charge rate.
    net_acr: Decimal  # $/MW-day UCAP
    expected: Scenario
    days: int = 365
    stop_loss: Decimal | None = None  # $/MW-year UCAP; 1.5 × a year's Net CONE unless given.


class Level(NamedTuple):
    derivation: Derivation
    exact: Decimal  # Unrounded, and not held above zero, which would hide a risk.
    earnings: Decimal
    charges: Decimal  # Net of bonuses.
    is_high_acr: bool
    is_stopped: bool


class Risk(NamedTuple):
    name: str
    extreme: Decimal
    level: Level
    amount: Decimal


class Premium(NamedTuple):
    expected: Level
    risks: list[Risk]
    derivation: Derivation

    @property
    def amount(self) -> Decimal:
        assert self.derivation.value is not None
        return self.derivation.value

    @property
    def cpqr(self) -> Decimal:
        return to_cents(self.expected.charges + self.amount)

    @property
    def offer(self) -> Decimal:
        """The level already holds the expected charges, so only the premium is added."""
        return to_cents(max(self.expected.exact + self.amount, ZERO))


class Choice(NamedTuple):
    """A year's bonuses, less charges, with a commitment and without."""

    bonus_rate: Decimal
    committed: Decimal
    energy_only: Decimal
    forgone: Decimal
    derivation: Derivation  # Of the bonuses forgone for each MW-day.


def _known(term: Term) -> Decimal:
    assert term.value is not None
    return term.value


class _Settlement:
    """The steps that every figure here starts from. Amounts are for one UCAP MW and one day."""

    def __init__(self, outlook: Outlook, scenario: Scenario) -> None:
        self.sheet = sheet = blank_sheet()
        net_cone = sheet.given("Net CONE", outlook.net_cone, units.PER_DAY_ICAP, ASSUMED)
        self.days = sheet.given("Days in the charge rate", Decimal(outlook.days), units.DAYS, ASSUMED)
        hours = sheet.given("Assessment hours (H)", scenario.hours, units.HOURS, ASSUMED)
        ratio = sheet.given("Balancing ratio (B)", scenario.balancing_ratio, units.RATIO, ASSUMED)
        performance = sheet.given("Performance (A)", scenario.performance, units.RATIO, ASSUMED)
        share = sheet.given("Bonus rate as a share of the charge rate", scenario.bonus_ratio, "", ASSUMED)
        rate = net_cone * self.days / PENALTY_HOURS
        rate = sheet.step("Non-performance charge rate (PPR)", rate, units.PER_MWH, sources.CHARGE_RULES)
        self.bonus_rate = sheet.step("Bonus rate (CPBR)", rate * share, units.PER_MWH, sources.IMM_2015)
        self.earnings = self._daily("Energy-only earnings", self.bonus_rate * hours * performance / self.days)
        self.is_stopped = False
        if performance.exceeds(ratio):
            bonus = self.bonus_rate * hours * (ratio - performance) / self.days
            self.charges = self._daily("Net charges (a bonus)", bonus)
            return
        charges = rate * hours * (ratio - performance)
        if outlook.stop_loss is None:
            yearly = as_term(STOP_LOSS_MULTIPLE) * net_cone * self.days
            limit = sheet.step("Stop-loss", yearly, units.PER_YEAR_UCAP, sources.CHARGE_RULES)
        else:
            limit = sheet.given("Stop-loss", outlook.stop_loss, units.PER_YEAR_UCAP, ASSUMED)
        self.is_stopped = charges.exceeds(limit)
        self.charges = self._daily("Net charges, within the stop-loss", smaller(charges, limit) / self.days)

    def _daily(self, label: str, term: Term) -> Term:
        return self.sheet.step(label, term, units.PER_DAY_UCAP, sources.IMM_2015)


def competitive_level(outlook: Outlook, scenario: Scenario | None = None) -> Level:
    """Whether the unit is low or high ACR is decided anew for each scenario."""
    settled = _Settlement(outlook, scenario or outlook.expected)
    net_acr = settled.sheet.given("Net ACR", outlook.net_acr, units.PER_DAY_UCAP, ASSUMED)
    counts_earnings = outlook.regime is Regime.NET_CONE_B
    level = (larger(net_acr, settled.earnings) if counts_earnings else net_acr) + settled.charges
    source = sources.IMM_2015 if counts_earnings else sources.IMM_2021
    return Level(
        settled.sheet.conclude_price("Competitive level", level, source),
        _known(level),
        _known(settled.earnings),
        _known(settled.charges),
        net_acr.exceeds(settled.earnings),
        settled.is_stopped,
    )


def capacity_or_energy_only(outlook: Outlook, ucap_mw: Decimal) -> Choice:
    settled = _Settlement(outlook, outlook.expected)
    sheet = settled.sheet
    mw_days = sheet.given("Size", ucap_mw, "MW UCAP", ASSUMED) * settled.days

    def yearly(label: str, term: Term) -> Term:
        return sheet.step(label, term, units.PER_YEAR, sources.PJM_2018)

    committed = yearly("Bonuses less charges, with a commitment", (0 - settled.charges) * mw_days)
    energy_only = yearly("Bonuses as energy only", settled.earnings * mw_days)
    forgone = yearly("Forgone by committing", energy_only - committed)
    daily = sheet.conclude("Forgone for each MW-day", forgone / mw_days, units.PER_DAY_UCAP, sources.PJM_2018)
    return Choice(_known(settled.bonus_rate), _known(committed), _known(energy_only), _known(forgone), daily)


def risk_premium(outlook: Outlook, extremes: Scenario, risk_cost: Decimal) -> Premium:
    """Each risk moves one input to its extreme. One that lowers the level counts against the others."""
    sheet, expected = blank_sheet(), competitive_level(outlook)
    base = _level_step(sheet, "Level at expected values", expected)
    risks, amounts = [], []
    for field, name in RISKS.items():
        extreme = getattr(extremes, field)
        level = competitive_level(outlook, replace(outlook.expected, **{field: extreme}))
        moved = _level_step(sheet, f"{name}: the level at the extreme", level)
        amounts.append(sheet.step(name, moved - base, units.PER_DAY_UCAP, sources.IMM_2021))
        risks.append(Risk(name, extreme, level, _known(amounts[-1])))
    premium = sheet.given("Risk cost", risk_cost, units.RATIO, ASSUMED) * total(amounts)
    return Premium(expected, risks, sheet.conclude_price("Risk premium", premium, sources.IMM_2022))


def _level_step(sheet: Worksheet, label: str, level: Level) -> Term:
    return sheet.given(label, level.exact, units.PER_DAY_UCAP, "Worked out separately")
