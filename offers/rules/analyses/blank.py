"""A worksheet for a calculation that is given all of its figures."""

from offers.rules.parameters import ParameterSet
from offers.rules.vocabulary import DeliveryYear
from offers.rules.worksheet import Worksheet

ASSUMED = "An assumption"


def blank_sheet() -> Worksheet:
    return Worksheet(ParameterSet((), ()), DeliveryYear(2000))
