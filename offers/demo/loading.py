"""Loading the demo, once."""

import random
from datetime import timedelta
from decimal import Decimal
from itertools import islice

from django.db import transaction
from django.utils import timezone

from msoc_review.accounts import audit
from msoc_review.accounts.models import User
from msoc_review.core.errors import Refusal
from offers.demo import accounts, figures, histories, joint_unit, market, offers, requests, studies
from offers.demo.fleet import FLEETS, create_fleet
from offers.models import Auction, PjmOutcome, Resource
from offers.rules import AuctionKind, DeliveryYear
from offers.rules.calendar import default_dates
from offers.rules.requests.lines import Method
from offers.services import certifications, deadlines, monitor, notices, screening, setup
from offers.services.requests import outcomes, reviewing

_SEED = 2026
_DAYS_TO_WINDOW = 160  # Every deadline is still ahead, so that each form can be tried.
_YEARS_AHEAD = 3
_JOINT = 11  # By its place in the fleet.


@transaction.atomic
def load() -> list[accounts.Login]:
    if accounts.is_loaded():
        return accounts.remembered()
    if User.objects.exists():
        raise Refusal(
            "This database holds real accounts, so demo data is not loaded. Set another MSOC_DATA_DIR."
        )
    dice = random.Random(_SEED)
    year = (timezone.localdate() + timedelta(_DAYS_TO_WINDOW)).year + _YEARS_AHEAD
    cast = accounts.create_cast()
    figures.invent([DeliveryYear(year - 1), DeliveryYear(year)], cast.administrator)
    histories.create_shared(cast)
    arriving = create_fleet(cast.sellers, cast.administrator, dice)
    fleet = list(islice(arriving, len(FLEETS[0])))
    _last_year(
        year - 1, cast, [resource for resource, _ in fleet]
    )  # Only the first seller was on the site then.
    fleet += arriving
    share = joint_unit.add_co_owner(fleet[_JOINT][0], cast)
    auction = setup.save_auction(
        auction=_scheduled(Auction(start_year=year), _DAYS_TO_WINDOW), by=cast.administrator
    )
    histories.create_records(cast, [resource for resource, _ in fleet], also=fleet[5][0])
    for index, (resource, kind) in enumerate(fleet):
        case = resource.cases.get(auction=auction)
        offers.tell(case, kind, offers.story_of(*divmod(index, len(FLEETS[0]))), cast, dice)
        if index in requests.PLOTS:
            requests.play(case, requests.PLOTS[index], cast)
    joint_unit.adopt(fleet[_JOINT][0].cases.get(auction=auction), share, cast)
    _notify(auction, cast)
    market.clear(auction, cast)
    histories.create_runs(cast, auction, fleet[5][0])
    studies.create_study(cast)
    audit.record(None, accounts.LOADED, "Loaded the fictional demo data.", internal=True)
    accounts.remember(cast.logins)
    return cast.logins


def _scheduled(auction: Auction, days_to_window: int) -> Auction:
    today = timezone.localdate()
    auction.kind, auction.last_revenue_year = AuctionKind.BRA.value, today.year - 1
    auction.window_opens = today + timedelta(days=days_to_window)
    auction.window_closes = auction.window_opens + timedelta(days=6)
    for deadline, day in default_dates(auction.window_opens).items():
        setattr(auction, deadline.value, day)
    return auction


def _notify(auction: Auction, cast: accounts.Cast) -> None:
    notices.issue(auction=auction, previewed=notices.fingerprint(notices.owed(auction)), by=cast.reviewers[0])


def _last_year(year: int, cast: accounts.Cast, resources: list[Resource]) -> None:
    """A closed auction: a request that lapsed, one to copy this year's from, and units with no offer."""
    auction = setup.save_auction(
        auction=_scheduled(Auction(start_year=year), _DAYS_TO_WINDOW), by=cast.administrator
    )
    reviewer, lapsing, copied = cast.reviewers[0], resources[9], resources[7]
    for resource in (lapsing, copied):
        case, analyst = resource.cases.get(auction=auction), cast.analysts[resource.seller_id]
        given = {"net_eas": Decimal(9_000), "ucap_factor": Decimal("0.62")}
        monitor.set_figures(case=case, figures=given, version=0, by=reviewer)
        certifications.certify(cases=[case], state_support=False, buyer_side_power=False, by=analyst)
        request = reviewing.start_review(request=requests.file_request(case, Method.ACR, cast), by=reviewer)
        request = requests.determine(request, cast, disputed=resource is lapsing)
        if resource is copied:
            request = outcomes.agree(request=request, version=request.review_version, by=analyst)
            decision = outcomes.PjmDecision(PjmOutcome.MONITORS, timezone.localdate())
            outcomes.record_pjm(
                request=request, decision=decision, version=request.review_version, by=reviewer
            )
    cases = [resource.cases.get(auction=auction) for resource in resources]
    absent = cases[3:6]
    for case in cases:
        if case not in absent:
            offers.take_the_price(case, cast)
    setup.save_auction(auction=_scheduled(auction, -200), by=cast.administrator)
    deadlines.follow_response_deadlines()
    screening.rescreen_owed(len(cases))
    offers.rule_on_absences(absent, cast)
    offers.approve_price_takers(cases, cast)
