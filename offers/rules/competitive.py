"""The competitive level: what a seller with no market power would offer."""

from decimal import Decimal

from offers.rules import sources, units
from offers.rules.building_blocks import OfferSheet
from offers.rules.findings import Code, Finding
from offers.rules.vocabulary import Regime
from offers.rules.worksheet import UNKNOWN, Derivation, Term, larger

LABEL = "Competitive level"


def cost_based_level(sheet: OfferSheet, cpqr: Decimal | None, findings: list[Finding]) -> Derivation:
    offer = sheet.offer
    regime = sheet.regime()
    if regime is Regime.NET_CONE_B:
        knows_costs = sheet.has_own_acr and offer.knows_revenue and offer.knows_factor
        level = opportunity_or_cost(sheet, cpqr, findings, with_own_acr=knows_costs)
        return sheet.conclude_price(LABEL, level, sources.IMM_2015)
    if regime is None:
        return sheet.derivation(None)
    if not sheet.has_own_acr and not sheet.has_no_default("default_gross_acr"):
        gross = sheet.default_gross_acr()
    else:
        gross = sheet.own_gross_acr()
    net = sheet.net_acr(gross)
    risk = sheet.cpqr(cpqr)
    return sheet.conclude_price(LABEL, net if risk is None else net + risk, sources.IMM_2021)


def opportunity_or_cost(
    sheet: OfferSheet, cpqr: Decimal | None, findings: list[Finding], *, with_own_acr: bool
) -> Term:
    """Through 2022/2023: the bonuses forgone by committing, or net ACR when that is more; plus CPQR."""
    earnings = sheet.step(
        "Energy-only earnings",
        sheet.daily_bonus_rate() * sheet.hours() * sheet.performance(),
        units.PER_DAY_UCAP,
        sources.IMM_2015,
    )
    net = sheet.net_acr(sheet.own_gross_acr()) if with_own_acr else UNKNOWN
    if net.exceeds(earnings):
        message = (
            "High-ACR case: net ACR is more than the unit would earn as energy only, so it sets the level."
        )
        findings.append(Finding(Code.HIGH_ACR, message, sources.IMM_2015))
    elif earnings.value is not None and (net.value is not None or not with_own_acr):
        reason = (
            "net ACR is at most"
            if with_own_acr
            else "net ACR needs gross ACR, revenue and a factor, so it is taken to be at most"
        )
        message = f"Low-ACR case: {reason} what the unit would earn as energy only, which sets the level."
        findings.append(Finding(Code.LOW_ACR, message, sources.IMM_2015))
    base = larger(net, earnings) if with_own_acr else earnings
    risk = sheet.cpqr(cpqr)
    return base if risk is None else base + risk
