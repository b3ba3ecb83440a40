"""Parameters for the demo's years, which PJM has not posted. They say that they are invented."""

from dataclasses import replace
from decimal import Decimal

from msoc_review.accounts.models import User
from offers.rules import DeliveryYear
from offers.rules.provisional import provisional_figures
from offers.services import parameter_versions, parameters

_GROWTH = Decimal("0.03")
_SOURCE = "Invented for the demo"


def invent(years: list[DeliveryYear], by: User) -> None:
    """The last year's default ACRs are provisional too, as they would be at this point of its calendar."""
    for year in years:
        figures = [
            replace(
                each, source=_SOURCE, provisional=(year, each.parameter) == (years[-1], "default_gross_acr")
            )
            for each in provisional_figures(parameters.current(), year, _GROWTH)
        ]
        if draft := parameter_versions.propose(
            figures=figures, summary=f"the demo's figures for {year}", by=by
        ):
            parameter_versions.publish(reason=f"{_SOURCE}: {year}.", version=draft.edit_version, by=by)
