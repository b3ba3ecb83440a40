"""What `Site.call` runs inside the installation."""

from django.core.management import call_command

from benchmarks.filings import add_cases, sellers_with_analysts, submit_offers
from benchmarks.site import open_auction, staff
from msoc_review.accounts.models import User
from tests.stack.inside import session_of


def seed(sellers, resources):
    call_command("migrate", verbosity=0)
    analysts, auction = sellers_with_analysts(sellers), open_auction()
    consultant = User.objects.create(email="consultant@bench.example", name="Consultant", role="seller")
    consultant.sellers.set(analysts)
    submit_offers(add_cases(auction, list(analysts), resources), consultant)
    fields = ("seller__name", "resource__name", "resource__technology", "resource__zone")
    return {
        "auction": auction.pk,
        "sellers": sellers,
        "resources": list(auction.cases.values_list(*fields)),
        "email": consultant.email,
        "seller": session_of(consultant),
        "reviewer": session_of(staff()[1]),
    }
