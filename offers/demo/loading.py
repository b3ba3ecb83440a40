"""Loading the demo, once."""

import random
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from msoc_review.accounts import audit
from msoc_review.accounts.models import User
from msoc_review.core.errors import Refusal
from offers.demo import accounts, offers
from offers.demo.fleet import FLEETS, create_fleet
from offers.models import Auction
from offers.rules import AuctionKind
from offers.rules.calendar import default_dates
from offers.services import setup

_YEAR = 2026  # The latest delivery year whose default ACRs and gross CONE are published.


@transaction.atomic
def load() -> list[accounts.Login]:
    if accounts.is_loaded():
        return accounts.remembered()
    if User.objects.exists():
        raise Refusal(
            "This database holds real accounts, so demo data is not loaded. Set another MSOC_DATA_DIR."
        )
    dice = random.Random(_YEAR)
    cast = accounts.create_cast()
    fleet = create_fleet(cast.sellers, cast.administrator, dice)
    opens = timezone.localdate() + timedelta(days=160)
    dates = {deadline.value: day for deadline, day in default_dates(opens).items()}
    auction = Auction(
        start_year=_YEAR,
        kind=AuctionKind.BRA.value,
        window_opens=opens,
        window_closes=opens + timedelta(6),
        **dates,
    )
    setup.save_auction(auction=auction, by=cast.administrator)
    for index, (resource, kind) in enumerate(fleet):
        story = offers.story_of(*divmod(index, len(FLEETS[0])))
        offers.tell(resource.cases.get(auction=auction), kind, story, cast, dice)
    audit.record(None, accounts.LOADED, "Loaded the fictional demo data.", internal=True)
    accounts.remember(cast.logins)
    return cast.logins
