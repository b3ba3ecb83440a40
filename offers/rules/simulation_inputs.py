"""What the market's figures give a CPQR simulation. No Django."""

from decimal import Decimal
from typing import NamedTuple

from offers.rules import DeliveryYear, ParameterSet, Technology, sources, units
from offers.rules.building_blocks import charge_rate, stop_loss
from offers.rules.wording import Missing, labels
from offers.rules.worksheet import Worksheet

# DPL is no LDA, so the list of LDAs does not show that it holds its southern part.
_PARENT_ZONES = {"DPL_SOUTH": "DPL"}
_OUTAGE_CLASSES: dict[str, str] = {
    Technology.NUCLEAR_SINGLE: "nuclear",
    Technology.NUCLEAR_MULTI: "nuclear",
    Technology.COAL: "steam",
    Technology.STEAM_OIL_GAS: "steam",
    Technology.COMBINED_CYCLE: "combined_cycle",
    Technology.COMBUSTION_TURBINE: "combustion_turbine",
    Technology.HYDRO: "hydro_and_psh",
    Technology.DIESEL: "diesel",
}


class Rates(NamedTuple):
    """A figure is None when something that it needs is not on file; `missing` names those."""

    charge_rate: Decimal | None  # $/MWh
    stop_loss: Decimal | None  # $/MW-year UCAP
    rate_days: int | None
    missing: tuple[Missing, ...]
    is_provisional: bool

    @property
    def wanted(self) -> str:
        return labels(self.missing)


def areas_of(parameters: ParameterSet, zone: str, lda: str = "") -> frozenset[str]:
    """Every name that an emergency log may use for an area that holds the zone."""
    names = {
        zone,
        _PARENT_ZONES.get(zone, zone),
        *parameters.ldas_around(zone),
        *parameters.ldas_around(lda or zone),
    }
    spellings = ({each.name, *each.also_written} for each in parameters.zones.values())
    return frozenset(names.union(*(each for each in spellings if each & names)))


def outage_class_of(technology: str) -> str | None:
    return _OUTAGE_CLASSES.get(technology)


def rates_for(
    parameters: ParameterSet, year: DeliveryYear, zone: str, assumed_bra_price: Decimal | None = None
) -> Rates:
    # A sheet each, so that a BRA that has not cleared does not hide the charge rate.
    sheet = Worksheet(parameters, year)
    rate = sheet.conclude("Charge rate", charge_rate(sheet, zone), units.PER_MWH, sources.CHARGE_RULES)
    sheet = Worksheet(parameters, year)
    term = stop_loss(sheet, zone, assumed_bra_price)
    limit = sheet.conclude("Stop-loss", term, "$/MW-year UCAP", sources.CHARGE_RULES)
    days = parameters.number(year, "rate_days")
    return Rates(
        charge_rate=rate.value,
        stop_loss=limit.value,
        rate_days=None if days is None else int(days),
        missing=tuple(dict.fromkeys(rate.missing + limit.missing)),
        is_provisional=any(figure.provisional for figure in rate.figures + limit.figures),
    )
