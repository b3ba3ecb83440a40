from django.apps import AppConfig


class OffersConfig(AppConfig):
    name = "offers"

    def ready(self) -> None:
        """Joins the wings to the review, which imports none of them."""
        from offers.risk import jobs
        from offers.services.requests import drafting

        drafting.ON_SUBMISSION[:] = [jobs.on_submission]
