"""The parameters in force."""

from offers.parameters import shipped
from offers.rules import DeliveryYear, ParameterSet


def current() -> ParameterSet:
    return shipped()


def rule(year: DeliveryYear, parameter: str) -> str | None:
    figure = current().get(year, parameter)
    return str(figure.value) if figure else None
