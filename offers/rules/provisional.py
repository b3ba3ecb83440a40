"""Provisional figures, so that work can start before PJM posts a year's own."""

from decimal import Decimal

from offers.rules import units
from offers.rules.money import plain, to_cents
from offers.rules.parameters import CATALOGUE, Figure, ParameterSet
from offers.rules.vocabulary import DeliveryYear

# The first two are outcomes, not forecasts. The others belong to rules that have ended.
_NEVER_CARRIED = ("bra_price", "assessment_hours", "balancing_ratio", "crf_table")


def provisional_figures(parameters: ParameterSet, year: DeliveryYear, rate: Decimal) -> list[Figure]:
    """Each parameter that the year lacks, from the latest earlier year that has it.

    Dollars grow at `rate` a year.
    """
    figures = []
    for name in CATALOGUE:
        on_file = [
            figure for figure in parameters if figure.parameter == name and figure.delivery_year <= year
        ]
        latest = max((figure.delivery_year for figure in on_file), default=year)
        if name not in _NEVER_CARRIED and latest != year:
            figures += [_carried(figure, year, rate) for figure in on_file if figure.delivery_year == latest]
    return figures


def _carried(figure: Figure, year: DeliveryYear, rate: Decimal) -> Figure:
    value, source = figure.value, f"Carried over from {figure.delivery_year}"
    if figure.parameter == "rate_days":
        value, source = Decimal(year.days), f"The days in {year}"
    elif isinstance(value, Decimal) and CATALOGUE[figure.parameter].unit in (
        units.PER_DAY_ICAP,
        units.PER_DAY_UCAP,
    ):
        source = f"{plain(value, 2)} in {figure.delivery_year}, escalated at {plain(rate * 100)}% a year"
        value = to_cents(value * (1 + rate) ** (year.start - figure.delivery_year.start))
    return Figure(year, figure.parameter, figure.applies_to, value, source, confirmed=False, provisional=True)
