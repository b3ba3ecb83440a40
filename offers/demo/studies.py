"""A finished balancing ratio study, on synthetic load."""

from django.core.files.base import ContentFile

from offers.analyses.balancing import studies
from offers.demo.accounts import Cast
from offers.demo.system_load import intervals_csv, load_csv
from offers.models import BalancingStudy
from offers.rules import DeliveryYear

_FIRST_YEAR = 2021


def create_study(cast: Cast) -> None:
    years = [DeliveryYear(_FIRST_YEAR + index) for index in range(3)]
    options = {
        "tz": "UTC",
        "column": "",
        "hour_ending": False,
        "first_year": _FIRST_YEAR,
        "committed_mw": ["165000", "164200", "165800"],
        "reserves_mw": "3000",
        "bra_year": None,
    }
    study = studies.start(
        study=BalancingStudy(name="Invented load, three years", options=options, is_synthetic=True),
        uploads={
            "load": ContentFile(load_csv(years), "synthetic-load.csv"),
            "intervals": ContentFile(intervals_csv(years), "synthetic-intervals.csv"),
        },
        by=cast.reviewers[0],
    )
    studies.run(study.pk)
