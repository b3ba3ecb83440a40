from django.apps import AppConfig


class OffersConfig(AppConfig):
    name = "offers"

    def ready(self) -> None:
        """Joins the wings to the review, which imports none of them."""
        from offers.risk import jobs
        from offers.services import parameters
        from offers.services.requests import drafting
        from simulations.services import histories

        drafting.ON_SUBMISSION[:] = [jobs.on_submission]
        histories.ADDED_AREAS[:] = [lambda: parameters.current().added_ldas]
