from typing import TYPE_CHECKING

from django.apps import AppConfig

if TYPE_CHECKING:
    from offers.models import Request


def _simulate(request: "Request") -> None:
    from offers.risk import jobs  # It loads the engine, which most commands never need.

    jobs.on_submission(request)


class OffersConfig(AppConfig):
    name = "offers"

    def ready(self) -> None:
        """Joins the wings to the review, which imports none of them."""
        from offers.services import parameters
        from offers.services.requests import drafting
        from simulations.added_areas import ADDED_AREAS

        drafting.ON_SUBMISSION[:] = [_simulate]
        ADDED_AREAS[:] = [lambda: parameters.current().added_ldas]
