"""The minimum offer price rule (MOPR)."""

from decimal import Decimal
from typing import NamedTuple

from offers.rules import sources, units
from offers.rules.building_blocks import DAYS_OF_REVENUE, OfferSheet
from offers.rules.findings import Code, Finding
from offers.rules.inputs import OfferInput
from offers.rules.parameters import ParameterSet
from offers.rules.vocabulary import DeliveryYear, Mopr, Technology
from offers.rules.wording import Keyed
from offers.rules.worksheet import NOT_APPLICABLE, Derivation, Term, as_term, larger

LABEL = "MOPR floor"
BATTERY_MULTIPLE = Decimal("2.5")
FIRST_YEAR_OF_DEFAULTS = DeliveryYear(2022)  # Before it, only a posted floor applies.
FIRST_YEAR_OF_GENERATION_ONLY = DeliveryYear(2023)


class Floor(NamedTuple):
    floor: Derivation
    findings: tuple[Finding, ...] = ()


def is_exempt(technology: str, year: DeliveryYear) -> bool:
    """It neither certifies nor gets a floor."""
    return technology == Technology.DEMAND_RESPONSE and year >= FIRST_YEAR_OF_GENERATION_ONLY


def mopr_floor(offer: OfferInput, parameters: ParameterSet) -> Floor:
    if offer.mopr is not Mopr.NO and is_exempt(offer.technology, offer.delivery_year):
        message = (
            f"From {FIRST_YEAR_OF_GENERATION_ONLY} only generation is subject to MOPR, so no floor applies."
        )
        return Floor(NOT_APPLICABLE, (Finding(Code.FLOOR_NOT_APPLIED, message, sources.MOPR_RULES),))
    if offer.mopr is Mopr.NO:
        if offer.mopr_floor is None:
            return Floor(NOT_APPLICABLE)
        message = "A floor is given, but it does not apply: the resource is not marked as subject to MOPR."
        return Floor(NOT_APPLICABLE, (Finding(Code.FLOOR_NOT_APPLIED, message, sources.MOPR_RULES),))

    sheet = OfferSheet(offer, parameters)
    if offer.mopr_floor is not None:
        return _concluded(sheet, sheet.input("mopr_floor"))
    cleared = offer.mopr is Mopr.CLEARED
    table = "default_gross_acr" if cleared else "gross_cone"
    if offer.delivery_year < FIRST_YEAR_OF_DEFAULTS or sheet.has_no_default(table):
        words = (
            f"The resource is subject to MOPR, and its technology ({offer.technology.label.lower()}) has no "
            f"default floor in {offer.delivery_year}. It needs a posted or unit-specific floor"
        )
        message = Keyed(f"{words} (mopr_floor).", f"{words}.")
        return Floor(sheet.derivation(None), (Finding(Code.NO_MOPR_FLOOR, message, sources.MOPR_RULES),))
    floor = sheet.net(sheet.default_gross_acr()) if cleared else _net_cost_of_new_entry(sheet)
    return _concluded(sheet, floor)


def _concluded(sheet: OfferSheet, floor: Term) -> Floor:
    committed = sheet.offer.committed_floor
    if committed is not None and as_term(committed).exceeds(floor):
        floor = larger(floor, sheet.input("committed_floor"))
    elif committed is not None:
        floor = floor.or_live(larger(floor, sheet.input_aside("committed_floor")))
    return Floor(sheet.conclude_price(LABEL, floor, sources.MOPR_RULES))


def _net_cost_of_new_entry(sheet: OfferSheet) -> Term:
    gross = sheet.published("gross_cone", sheet.offer.technology)
    daily = sheet.input("zonal_eas") / DAYS_OF_REVENUE
    revenue = sheet.step("Zonal net E&AS revenue per day", daily, units.PER_DAY_ICAP, sources.MOPR_RULES)
    net = sheet.step("Net cost of new entry", gross - revenue, units.PER_DAY_ICAP, sources.MOPR_RULES)
    floor = net / sheet.input("class_rating")
    if sheet.offer.technology is Technology.BATTERY:
        return floor * sheet.given("Battery multiplier", BATTERY_MULTIPLE, units.RATIO, sources.MOPR_RULES)
    return floor
