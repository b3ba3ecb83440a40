"""The no-look cap, a stakeholder's proposal: Net CONE × B, scaled to the hours that are really expected."""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from offers.rules import sources, units
from offers.rules.analyses.blank import ASSUMED, blank_sheet
from offers.rules.building_blocks import PENALTY_HOURS
from offers.rules.parameters import Figure, ParameterSet
from offers.rules.vocabulary import DeliveryYear
from offers.rules.worksheet import Derivation, Term, Worksheet, total

History = Mapping[DeliveryYear, Figure]


class Movement(NamedTuple):
    """The cap as it would stand once this year's hours were known."""

    year: DeliveryYear
    hours: Decimal
    expected_hours: Decimal
    cap: Decimal


def hours_history(parameters: ParameterSet, area: str) -> dict[DeliveryYear, Figure]:
    found = (each for each in parameters if (each.parameter, each.applies_to) == ("assessment_hours", area))
    return {each.delivery_year: each for each in sorted(found, key=lambda each: each.delivery_year)}


def running_mean(sheet: Worksheet, history: History, before: DeliveryYear, window: int | None = None) -> Term:
    """The mean of the earlier years on file, or of the last `window` of them. A gap is not a year of zero."""
    years = sorted(year for year in history if year < before)[-window if window else 0 :]
    if not years:
        return sheet.lacks(
            f"Assessment hours for a year before {before}", "assessment_hours", is_parameter=True
        )
    hours = [
        sheet.given(f"Assessment hours, {year}", _hours(history[year]), units.HOURS, history[year].citation)
        for year in years
    ]
    return sheet.step("Expected hours", total(hours) / len(hours), units.HOURS, sources.NO_LOOK_PAPER)


def _hours(figure: Figure) -> Decimal:
    assert isinstance(figure.value, Decimal)
    return figure.value


def conclude_no_look(sheet: Worksheet, net_cone: Term, hours: Term, ratio: Term) -> Derivation:
    cap = net_cone * (hours / PENALTY_HOURS) * ratio
    return sheet.conclude_price("No-look cap (a proposal)", cap, sources.NO_LOOK_PAPER)


def no_look_cap(net_cone: Decimal, expected_hours: Decimal, balancing_ratio: Decimal) -> Derivation:
    sheet = blank_sheet()
    return conclude_no_look(
        sheet,
        sheet.given("Net CONE", net_cone, units.PER_DAY, ASSUMED),
        sheet.given("Expected hours", expected_hours, units.HOURS, ASSUMED),
        sheet.given("Balancing ratio", balancing_ratio, units.RATIO, ASSUMED),
    )


def movements(
    history: History, net_cone: Decimal, balancing_ratio: Decimal, window: int | None = None
) -> list[Movement]:
    """Net CONE and B are held still, so that only the hours move the cap."""
    found = []
    for year in sorted(history):
        expected = running_mean(blank_sheet(), history, DeliveryYear(year.start + 1), window).value
        assert expected is not None
        cap = no_look_cap(net_cone, expected, balancing_ratio).value
        assert cap is not None
        found.append(Movement(year, _hours(history[year]), expected, cap))
    return found


def missing_years(history: History, before: DeliveryYear) -> list[DeliveryYear]:
    first = min(history, default=before)
    return [
        year for start in range(first.start, before.start) if (year := DeliveryYear(start)) not in history
    ]
