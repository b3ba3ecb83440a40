"""The market seller offer cap, on each of its five bases, with the competitive level that goes with it."""

from decimal import Decimal
from typing import NamedTuple

from offers.rules import sources, units
from offers.rules.building_blocks import OfferSheet, in_lda
from offers.rules.competitive import LABEL as LEVEL_LABEL
from offers.rules.competitive import cost_based_level, opportunity_or_cost
from offers.rules.findings import Code, Finding
from offers.rules.inputs import Determined, OfferInput
from offers.rules.parameters import ParameterSet
from offers.rules.vocabulary import CapBasis, Regime, Status
from offers.rules.worksheet import NOT_APPLICABLE, Derivation, Term, as_term, larger

LABEL = "Offer cap"
BRA_PRICE_MULTIPLE = Decimal("1.1")


class Cap(NamedTuple):
    cap: Derivation
    competitive: Derivation
    findings: tuple[Finding, ...]

    @property
    def is_unelected(self) -> bool:
        return any(finding.code is Code.NO_CAP_ELECTED for finding in self.findings)


def offer_cap(
    offer: OfferInput,
    parameters: ParameterSet,
    cpqr: Decimal | None = None,
    determined: Determined | None = None,
) -> Cap:
    if not offer.is_capped:
        return Cap(NOT_APPLICABLE, NOT_APPLICABLE, (_uncapped(offer),))
    findings: list[Finding] = []
    sheet = OfferSheet(offer, parameters)
    basis, determined = offer.cap_basis, determined or offer.determined_cap
    if determined:
        sheet.has_provisional_input = determined.is_provisional
        value = sheet.given("Cap fixed in review", determined.value, units.PER_DAY_UCAP, determined.source)
        cap = sheet.conclude_price(LABEL, value, determined.source)
    elif basis is CapBasis.OPPORTUNITY_COST:
        cap = sheet.conclude_price(LABEL, sheet.input("opportunity_cost"), sources.MANUAL_18)
    elif basis is CapBasis.BRA_PRICE:
        price = as_term(BRA_PRICE_MULTIPLE) * in_lda(sheet, "bra_price", offer.place)
        cap = sheet.conclude_price(LABEL, price, sources.MANUAL_18)
    else:
        cap = cost_based_cap(sheet, cpqr, findings)

    if determined and determined.competitive is not None:
        apart = OfferSheet(offer, parameters)
        level = apart.given(
            "Level fixed in review", determined.competitive, units.PER_DAY_UCAP, determined.source
        )
        competitive = apart.conclude_price(LEVEL_LABEL, level, determined.source)
    elif basis is CapBasis.OPPORTUNITY_COST or (
        basis is CapBasis.UNIT_SPECIFIC and sheet.regime() is Regime.NET_ACR
    ):
        competitive = cap
    else:
        apart = OfferSheet(offer, parameters)
        competitive = cost_based_level(apart, cpqr, findings)
        findings += apart.findings
    findings += sheet.findings
    return Cap(cap, competitive, tuple(dict.fromkeys(findings)))


def cost_based_cap(sheet: OfferSheet, cpqr: Decimal | None, findings: list[Finding]) -> Derivation:
    regime = sheet.regime()
    if regime is None:
        return sheet.derivation(None)
    return (_net_acr_cap if regime is Regime.NET_ACR else _net_cone_cap)(sheet, cpqr, findings)


def _uncapped(offer: OfferInput) -> Finding:
    if offer.status is Status.PLANNED:
        message = "A planned resource has no offer cap, though PJM may mitigate it under another rule."
    else:
        message = "Demand response has no offer cap."
    return Finding(Code.NO_CAP, message, sources.MANUAL_18)


def _net_acr_cap(sheet: OfferSheet, cpqr: Decimal | None, findings: list[Finding]) -> Derivation:
    offer = sheet.offer
    if offer.cap_basis is CapBasis.UNIT_SPECIFIC:
        return _unit_specific_cap(sheet, cpqr, findings)
    if offer.cap_basis is CapBasis.NONE:
        message = "No cap was elected, so the cap is $0.00."
        findings.append(Finding(Code.NO_CAP_ELECTED, message, sources.IMM_2021))
        return sheet.conclude_price(f"{LABEL}, with none elected", as_term(0), sources.IMM_2021)
    if sheet.has_no_default("default_gross_acr"):
        message = (
            f"{offer.technology.label} has no default gross ACR in {sheet.year}, so the cap is $0.00. "
            "A higher cap needs a unit-specific request."
        )
        findings.append(Finding(Code.NO_DEFAULT_CAP, message, sources.IMM_2021))
        return sheet.conclude_price(f"{LABEL}, with no default gross ACR", as_term(0), sources.IMM_2021)
    return sheet.conclude_price(LABEL, sheet.net(sheet.default_gross_acr()), sources.IMM_2021)


def _unit_specific_cap(sheet: OfferSheet, cpqr: Decimal | None, findings: list[Finding]) -> Derivation:
    net = sheet.net_acr(sheet.own_gross_acr())
    risk = sheet.cpqr(cpqr)
    if risk is None:
        return sheet.conclude_price(LABEL, net, sources.IMM_2021)
    cost = net + risk
    if sheet.rule("cpqr_floor") != "yes":
        return sheet.conclude_price(LABEL, cost, sources.IMM_2021)
    floored = larger(cost, risk)
    if risk.exceeds(cost) and risk.exceeds(as_term(0)):
        message = "Revenue exceeds avoidable cost, so the CPQR floor sets the cap."
        findings.append(Finding(Code.CPQR_FLOOR, message, sources.CPQR_FLOOR))
        return sheet.conclude_price(LABEL, floored, sources.CPQR_FLOOR)
    return sheet.conclude_price(LABEL, cost.or_live(floored), sources.IMM_2021)


def _net_cone_cap(sheet: OfferSheet, cpqr: Decimal | None, findings: list[Finding]) -> Derivation:
    default: Term = in_lda(sheet, "net_cone_icap", sheet.offer.place) * sheet.published("balancing_ratio")
    if sheet.offer.cap_basis is not CapBasis.UNIT_SPECIFIC:
        return sheet.conclude_price(LABEL, default, sources.PJM_2018)
    default = sheet.step("Default cap", default, units.PER_DAY_UCAP, sources.PJM_2018)
    level = opportunity_or_cost(sheet, cpqr, findings, with_own_acr=sheet.has_own_acr)
    level = sheet.step(LEVEL_LABEL, level, units.PER_DAY_UCAP, sources.IMM_2015)
    return sheet.conclude_price(LABEL, larger(default, level), sources.PJM_2018)
