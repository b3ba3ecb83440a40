"""Histories for the tests of runs."""

from functools import cache

from django.core.files.base import ContentFile

from simulations.history import File, synthetic
from simulations.models import History
from simulations.services import execution, histories

COVER = dict(zip(("first_day", "last_day"), map(str, synthetic.COVER), strict=True))
PROFILE = File(
    "profile.csv",
    b"low_f,high_f,hours,pah_probability,outage_probability,balancing_mean,balancing_sd\n"
    b",10,500,0.3,0.2,0.8,0.03\n10,,8260,0,0.03,,\n",
)


@cache
def invented(kind, *arguments):
    return getattr(synthetic, kind)(7, *arguments)


def add_history(file, by, **details):
    history = History(**{"name": file.name, "is_shared": "seller" not in details, **details})
    histories.upload(history=history, uploads=[ContentFile(file.data, file.name)], by=by)
    histories.read(history.pk)
    return History.objects.get(pk=history.pk)


def add_shared(world):
    return [
        add_history(invented("weather"), world.reviewer, kind="weather", is_synthetic=True),
        add_history(invented("emergencies"), world.reviewer, kind="emergencies", options=COVER),
    ]


def add_outages(world):
    owner = {"seller": world.seller, "unit": world.case.resource.reference, "name": "Secret outages"}
    return add_history(
        invented("outages", 100.0), world.owner, kind="outages", options={"icap_mw": "100", **COVER}, **owner
    )


def finish():
    while execution.work(60):
        pass
