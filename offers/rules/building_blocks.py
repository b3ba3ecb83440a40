"""The quantities that caps, floors and competitive levels share."""

from decimal import Decimal

from offers.rules import sources, units, worksheet
from offers.rules.findings import Code, Finding
from offers.rules.inputs import OfferInput
from offers.rules.parameters import ParameterSet
from offers.rules.vocabulary import Regime
from offers.rules.worksheet import Term, Worksheet, as_term, larger, smaller

DAYS_OF_REVENUE = 365  # In leap years too, as in the IMM's worked example for 2023/2024.
PENALTY_HOURS = 30
STOP_LOSS_MULTIPLE = Decimal("1.5")

INPUTS = {
    "ucap_factor": ("UCAP factor", units.RATIO),
    "eford": ("EFORd", units.RATIO),
    "class_rating": ("Class rating", units.RATIO),
    "gross_acr": ("Gross ACR of the unit", units.PER_DAY_ICAP),
    "net_eas": ("Net E&AS revenue", units.PER_YEAR_ICAP),
    "zonal_eas": ("Zonal net E&AS revenue", units.PER_YEAR_ICAP),
    "risk_premium": ("Risk premium", units.PER_DAY_UCAP),
    "opportunity_cost": ("Price of a sale outside PJM", units.PER_DAY_UCAP),
    "mopr_floor": ("Posted or unit-specific floor", units.PER_DAY_UCAP),
    "committed_floor": ("Minimum offer that the seller committed to", units.PER_DAY_UCAP),
    "expected_performance": ("Expected performance", units.RATIO),
    "balancing_ratio": ("Expected balancing ratio", units.RATIO),
    "expected_hours": ("Expected assessment hours", units.HOURS),
    "bonus_ratio": ("Bonus rate as a share of the charge rate", units.RATIO),
}


class OfferSheet(Worksheet):
    """A worksheet about one offer."""

    def __init__(self, offer: OfferInput, parameters: ParameterSet) -> None:
        super().__init__(parameters, offer.delivery_year)
        self.offer = offer
        self.findings: list[Finding] = []

    def input(self, name: str) -> Term:
        label, unit = INPUTS[name]
        self.has_provisional_input |= name in self.offer.provisional
        return self.given(label, getattr(self.offer, name), unit, self.offer.origin(name), name)

    def input_aside(self, name: str) -> Term:
        """One that is given, and plays no part unless another changes."""
        label, unit = INPUTS[name]
        return self.aside(label, getattr(self.offer, name), unit, self.offer.origin(name))

    def regime(self) -> Regime | None:
        word = self.rule("cap_regime")
        return Regime(word) if word else None

    def has_no_default(self, parameter: str) -> bool:
        """True when the year's table is on file and gives this technology no figure."""
        figure = self.figure(parameter, self.offer.technology)
        return figure is not None and figure.value is None

    def factor(self) -> Term:
        if self.offer.ucap_factor is not None:
            return self.input("ucap_factor")
        if self.rule("ucap_basis") != "eford":
            if self.offer.eford is not None:
                self.lacks(f"An accredited factor, since EFORd does not convert to UCAP in {self.year}")
            return self.input("ucap_factor")
        return 1 - self.input("eford")

    @property
    def has_own_acr(self) -> bool:
        return self.offer.gross_acr is not None

    def own_gross_acr(self) -> Term:
        return self.input("gross_acr")

    def revenue(self) -> Term:
        offer = self.offer
        if offer.net_eas is not None or not offer.net_eas_years:
            return self.input("net_eas")
        label, unit = INPUTS["net_eas"]
        years = [
            self.given(f"{label}, {year}", value, unit, offer.origin("net_eas"))
            for year, value in offer.net_eas_years
        ]
        return self.step(f"{label}, mean", worksheet.total(years) / len(years), unit, sources.MANUAL_18)

    def net(self, gross: Term) -> Term:
        """A gross ACR in ICAP terms, less revenue, in UCAP terms."""
        daily = self.revenue() / DAYS_OF_REVENUE
        revenue = self.step("Net E&AS revenue per day", daily, units.PER_DAY_ICAP, sources.IMM_2021)
        net_icap = self.step("Net ACR", gross - revenue, units.PER_DAY_ICAP, sources.IMM_2021)
        return net_icap / self.factor()

    def net_acr(self, gross: Term) -> Term:
        return self.step("Net ACR in UCAP terms", self.net(gross), units.PER_DAY_UCAP, sources.IMM_2021)

    def default_gross_acr(self) -> Term:
        return self.published("default_gross_acr", self.offer.technology)

    def balancing_ratio(self) -> Term:
        if self.offer.balancing_ratio is None and self.regime() is Regime.NET_CONE_B:
            return self.published("balancing_ratio")
        return self.input("balancing_ratio")

    def hours(self) -> Term:
        if self.offer.expected_hours is None and self.regime() is Regime.NET_CONE_B:
            label, unit = INPUTS["expected_hours"]
            return self.given(label, Decimal(PENALTY_HOURS), unit, sources.PJM_2018)
        return self.input("expected_hours")

    def performance(self) -> Term:
        if self.offer.expected_performance is None:
            label = "Expected performance, taken as the balancing ratio"
            return self.step(label, self.balancing_ratio(), units.RATIO, sources.PJM_2018)
        return self.input("expected_performance")

    def daily_charge_rate(self) -> Term:
        return charge_rate(self, self.offer.place) / self.published("rate_days")

    def daily_bonus_rate(self) -> Term:
        return self._as_bonus(self.daily_charge_rate())

    def _as_bonus(self, rate: Term) -> Term:
        return rate if self.offer.bonus_ratio is None else rate * self.input("bonus_ratio")

    def cpqr(self, total: Decimal | None) -> Term | None:
        """Expected net charges plus the risk premium, or None when nothing is claimed."""
        offer = self.offer
        if total is not None:  # A total already holds the expected charges: they count once.
            return self.given("CPQR", total, units.PER_DAY_UCAP, offer.origin("cpqr"), "cpqr")
        parts = []
        if offer.expected_performance is not None:
            parts.append(self._expected_net_charges())
        if offer.risk_premium is not None:
            parts.append(self.input("risk_premium"))
        if not parts:
            return None
        return self.step("CPQR", worksheet.total(parts), units.PER_DAY_UCAP, sources.IMM_2022)

    def _expected_net_charges(self) -> Term:
        performance, ratio = self.performance(), self.balancing_ratio()
        earns_bonus = performance.exceeds(ratio)
        charge_rate = self.daily_charge_rate()
        rate = self._as_bonus(charge_rate) if earns_bonus else charge_rate
        label = "Expected net charges (a bonus)" if earns_bonus else "Expected net charges"
        hours, shortfall = self.hours(), ratio - performance
        charges = rate * hours * shortfall
        if self.offer.bonus_ratio is not None:
            bonus = self.input_aside("bonus_ratio") * smaller(shortfall, 0)
            charges = charges.or_live(charge_rate * hours * (larger(shortfall, 0) + bonus))
        # On a sheet apart, so that a stop-loss that does not bind adds no steps and can lack nothing.
        limit = OfferSheet(self.offer, self.parameters).beside(self).daily_stop_loss()
        if limit.value is None and charges.exceeds(as_term(0)):
            message = (
                "No stop-loss was applied to the expected charges: the BRA price that sets it is not known."
            )
            self.findings.append(Finding(Code.NO_STOP_LOSS, message, sources.OUR_CHOICE))
            label += ", with no stop-loss for want of a BRA price"
        charges = self.step(label, charges, units.PER_DAY_UCAP, sources.IMM_2021)
        if limit.value is None:
            return charges
        if not charges.exceeds(limit):
            return charges.or_live(smaller(charges, limit))
        held = smaller(charges, self.daily_stop_loss())
        return self.step(
            "Expected net charges, held to the stop-loss", held, units.PER_DAY_UCAP, sources.STOP_LOSS_RULE
        )

    def daily_stop_loss(self) -> Term:
        place = self.offer.place
        has_cleared = self.parameters.get(self.year, "bra_price", self.parameters.lda(self.year, place) or "")
        assumed = None if has_cleared else self.offer.assumed_bra_price
        return stop_loss(self, place, assumed) / self.published("rate_days")


def in_lda(sheet: Worksheet, parameter: str, zone: str) -> Term:
    lda = sheet.parameters.lda(sheet.year, zone)
    if lda is None:
        return sheet.lacks(f"The LDAs modelled in {sheet.year}", "net_cone_icap", is_parameter=True)
    return sheet.published(parameter, lda)


def charge_rate(sheet: Worksheet, zone: str) -> Term:
    """The non-performance charge rate (PPR), in $/MWh."""
    if sheet.rule("rate_net_cone") == "rto":
        net_cone = sheet.published("net_cone_icap", "RTO")
    else:
        net_cone = in_lda(sheet, "net_cone_icap", zone)
    rate = net_cone * sheet.published("rate_days") / PENALTY_HOURS
    return sheet.step("Non-performance charge rate (PPR)", rate, units.PER_MWH, sources.CHARGE_RULES)


def stop_loss(sheet: Worksheet, zone: str, assumed_bra_price: Decimal | None = None) -> Term:
    """The most that a UCAP MW can be charged in a year. An assumed price serves until the BRA clears."""
    if sheet.rule("stop_loss_basis") != "bra_price":
        basis = in_lda(sheet, "net_cone_icap", zone)
    elif assumed_bra_price is not None:
        basis = sheet.given("Assumed BRA price", assumed_bra_price, units.PER_DAY_UCAP, "An assumption")
    else:
        basis = in_lda(sheet, "bra_price", zone)
    limit = as_term(STOP_LOSS_MULTIPLE) * sheet.published("rate_days") * basis
    return sheet.step("Stop-loss", limit, units.PER_YEAR_UCAP, sources.CHARGE_RULES)
