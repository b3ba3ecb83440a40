"""Provisional figures, so that work can start before PJM posts a year's own; and what a year still lacks."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby

from offers.rules import units
from offers.rules.demand import Demand
from offers.rules.ldas import RTO
from offers.rules.money import plain, to_cents
from offers.rules.parameters import CATALOGUE, YEARLY, Figure, ParameterSet
from offers.rules.requests.apir import LAST_TABLE_YEAR
from offers.rules.vocabulary import DeliveryYear, Regime, Technology

BONUS = "bonus_depreciation"
CRF_INPUTS = ("state_tax_rate", "federal_tax_rate", "equity_share", "cost_of_equity", "debt_rate", BONUS)
RESET_YEAR = DeliveryYear(2030)

# The first two are outcomes, not forecasts. The next two belong to rules that have ended.
# Bonus depreciation follows the tax law of each year, and a price floor or cap expires. Curves are scaled.
_NEVER_CARRIED = (
    "bra_price",
    "assessment_hours",
    "balancing_ratio",
    "crf_table",
    BONUS,
    "price_floor",
    "price_cap",
    "demand_curve",
)
# Every auction needs these, whatever its regime. A BRA's price is not known until it has cleared.
_NEEDED = (
    "cap_regime", "default_gross_acr", "net_cone_icap", "gross_cone", "ucap_basis", "cpqr_floor", "rate_days",
    "rate_net_cone", "stop_loss_basis", "longest_recovery", "recovery_step", "change_threshold",
    "default_threshold",
)  # fmt: skip
_RECOVERY_PERIODS = ("5", "10", "15", "20", "25", "30")
_MOST_NAMED = 3


def provisional_figures(
    parameters: ParameterSet,
    year: DeliveryYear,
    rate: Decimal,
    *,
    cone_rate: Decimal | None = None,
    bonus_depreciation: Decimal | None = None,
    demand_rate: Decimal = Decimal(0),
) -> list[Figure]:
    """Each figure that the year lacks, from the latest earlier year that has it.

    So too the CRF inputs of earlier years, since a project keeps the CRF of the year in which it began.
    Default gross ACRs grow at `rate` a year, and the CONE figures at `cone_rate`, or else at `rate` too.
    Bonus depreciation is as stated, or else none. The demand curves' MW grow at `demand_rate`, and their
    prices as CONE does.
    """
    cone_rate = rate if cone_rate is None else cone_rate
    figures = [
        _carried(figure, to, rate if name == "default_gross_acr" else cone_rate)
        for name in YEARLY
        if name not in _NEVER_CARRIED
        for to in (_formula_years(year) if name in CRF_INPUTS else [year])
        for figure in _latest(parameters, name, to)
        if figure.delivery_year != to
    ]
    figures += [
        _bonus(to, bonus_depreciation) for to in _formula_years(year) if not parameters.get(to, BONUS)
    ]
    figures += _scaled_curves(parameters, year, demand_rate, cone_rate)
    return sorted(figures, key=lambda figure: -figure.delivery_year.start)


def _formula_years(last: DeliveryYear) -> list[DeliveryYear]:
    return [DeliveryYear(start) for start in range(LAST_TABLE_YEAR.start + 1, last.start + 1)]


def _latest(parameters: ParameterSet, name: str, year: DeliveryYear) -> list[Figure]:
    """An LDA that a whole table leaves out is no longer modelled. A table without the RTO is not whole."""
    on_file = [each for each in parameters if each.parameter == name and each.delivery_year <= year]
    whole = max((each.delivery_year.start for each in on_file if each.applies_to == RTO), default=0)
    in_order = sorted(on_file, key=lambda each: each.delivery_year)
    return list({each.applies_to: each for each in in_order if each.delivery_year.start >= whole}.values())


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


def _scaled_curves(
    parameters: ParameterSet, year: DeliveryYear, growth: Decimal, inflation: Decimal
) -> Iterator[Figure]:
    """From the latest curves that have no price floor in their points."""
    if parameters.get(year, "demand_curve", RTO):
        return
    curves = {each: Demand.parse(str(each.value)) for each in parameters if each.parameter == "demand_curve"}
    unheld = ParameterSet(
        (each for each, curve in curves.items() if not curve.has_floor), parameters.zones.values()
    )
    for figure in _latest(unheld, "demand_curve", year):
        if years := year.start - figure.delivery_year.start:
            curve = curves[figure].scaled((1 + growth) ** years, (1 + inflation) ** years)
            source = (
                f"The curve of {figure.delivery_year}, with MW grown at {plain(growth * 100)}% and prices at "
                f"{plain(inflation * 100)}% a year, and with no price floor or cap"
            )
            yield Figure(
                year, figure.parameter, figure.applies_to, str(curve), source, False, provisional=True
            )


def _bonus(year: DeliveryYear, stated: Decimal | None) -> Figure:
    source = "Stated by the administrator for a provisional set"
    if stated is None:
        source = "Assumed to be 0%, since none was stated; this gives the highest CRF"
    return Figure(year, BONUS, "", stated or Decimal(0), source, confirmed=False, provisional=True)


def caution(year: DeliveryYear, parameters: ParameterSet) -> str:
    """A warning for the year whose default ACRs may be set anew, until the real ones are on file."""
    table = [each for each in parameters if each.key[:2] == (year, "default_gross_acr")]
    if year != RESET_YEAR or (table and not any(each.provisional for each in table)):
        return ""
    return (
        f"PJM may reset the default gross ACRs for {RESET_YEAR}, so escalated ones could be far off. "
        "Manual 18 (revision 62, section 5.4.8.4) has tables for 2022/2023 and, four years on, 2026/2027, "
        "when a combined cycle's went from $56 to $113 per MW-day. Check what PJM has posted before you rely "
        "on a default cap."
    )


def lacking(year: DeliveryYear, parameters: ParameterSet) -> list[str]:
    """The labels of what an auction of that year needs and lacks. A provisional figure counts as on file."""
    regime = parameters.get(year, "cap_regime")
    needed = [*_NEEDED, *(["balancing_ratio"] if regime and regime.value == Regime.NET_CONE_B else [])]
    labels = [label for name in needed if (label := _gap(parameters, year, name))]
    return labels + list(_crf_gaps(parameters, year))


def _gap(parameters: ParameterSet, year: DeliveryYear, name: str) -> str:
    definition = CATALOGUE[name]
    if definition.varies_by != "technology":
        return "" if parameters.get(year, name, RTO if definition.varies_by else "") else definition.label
    absent = [each.label for each in Technology if not parameters.get(year, name, each)]
    if len(absent) == len(Technology):
        return definition.label
    which = "; ".join(absent) if len(absent) <= _MOST_NAMED else f"{len(absent)} technologies"
    return f"{definition.label} ({which})" if absent else ""


def _crf_gaps(parameters: ParameterSet, last: DeliveryYear) -> Iterator[str]:
    """Years in a row that lack the same share a label."""

    def absent(year: DeliveryYear) -> list[str]:
        if all(parameters.get(year, "crf_table", years) for years in _RECOVERY_PERIODS):
            return []
        labels = [CATALOGUE[name].label for name in CRF_INPUTS if not parameters.get(year, name)]
        return ["CRF inputs"] if len(labels) == len(CRF_INPUTS) else labels

    for labels, run in groupby(_formula_years(last), absent):
        first, *later = run
        span = f"{first} to {later[-1]}" if later else str(first)
        yield from (f"{label} for {span}" for label in labels)
