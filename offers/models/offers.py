"""An offer, its frozen revisions, their screenings, and the decisions on them."""

from functools import cached_property

from django.db import models
from django.utils import timezone

from msoc_review.accounts.access import ScopedQuerySet
from msoc_review.accounts.models import Seller, User
from msoc_review.core.append_only import AppendOnly
from offers.models.auctions import Auction
from offers.models.cases import Case
from offers.models.fields import BulkJSONField
from offers.models.workflow import ABSENT_OFFER, SCREENED_OFFER, STANDING_OFFER, WAITING_OFFER, OfferState
from offers.rules import CapBasis, Code, Verdict
from offers.rules.must_offer import outcome_of
from offers.rules.records import from_record
from offers.rules.results import Result

# An offer's rank is minus its stake. Those that cannot be priced follow, then those that pass.
UNPRICED_RANK, PASSING_RANK, UNRANKED = 1, 2, 3


class OfferRevision(AppendOnly):
    case = models.ForeignKey(Case, models.PROTECT, related_name="offer_revisions")
    number = models.PositiveIntegerField()
    content = BulkJSONField()  # An `offers.rules.filing.Filing`.
    is_from_pjm = models.BooleanField(default=False)  # Staff loaded it, as it was filed with PJM.
    submitted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    submitted_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["case", "number"], name="offer_revision_number")]

    def __str__(self) -> str:
        return f"Revision {self.number}"


class ScreeningQuerySet(ScopedQuerySet["Screening"]):
    seller_path = "case__seller"


class Screening(AppendOnly):
    case = models.ForeignKey(Case, models.PROTECT, related_name="screenings")
    number = models.PositiveIntegerField()
    # None when the window closed with no offer.
    revision = models.ForeignKey(OfferRevision, models.PROTECT, null=True, related_name="screenings")
    reason = models.CharField(max_length=200)
    screened_at = models.DateTimeField(default=timezone.now)
    result = BulkJSONField()  # Read it as `found`.

    objects = ScreeningQuerySet.as_manager()

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["case", "number"], name="screening_number")]

    def __str__(self) -> str:
        return f"Screening {self.number}"

    @cached_property
    def found(self) -> Result:
        return from_record(Result, self.result)


class OfferQuerySet(ScopedQuerySet["Offer"]):
    seller_path = "case__seller"


class Offer(models.Model):
    case = models.OneToOneField(Case, models.PROTECT, related_name="offer")
    # The case's, which never change. With them here, the queue and the overview read an index alone.
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="offers", db_index=False)
    seller = models.ForeignKey(Seller, models.PROTECT, related_name="+")
    state = models.CharField(max_length=12, choices=OfferState, default=OfferState.NOT_STARTED)
    draft = models.JSONField(null=True, blank=True)  # Unsubmitted work, which the monitor never sees.
    unfinished = models.JSONField(default=dict)  # By form field: text that `draft` cannot hold yet.
    revision = models.ForeignKey(OfferRevision, models.PROTECT, null=True, related_name="+")
    screening = models.ForeignKey(Screening, models.PROTECT, null=True, related_name="+")
    rescreen_reason = models.CharField(max_length=200, blank=True, db_index=True)  # Set while one is owed.
    # Two counters, so that saving a draft does not upset a reviewer's decision in progress.
    edit_version = models.PositiveIntegerField(default=0)
    review_version = models.PositiveIntegerField(default=0)

    # Copied from the current screening, so that lists can sort and count without opening it.
    verdict = models.CharField(max_length=20, choices=Verdict.choices(), blank=True)
    cap_basis = models.CharField(max_length=20, choices=CapBasis.choices(), blank=True)
    cap = models.DecimalField(max_digits=15, decimal_places=2, null=True)
    # Of the blocks that give the verdict, the price furthest out (the highest, if all pass) and its limit.
    worst_price = models.DecimalField(max_digits=15, decimal_places=2, null=True)
    worst_limit = models.DecimalField(max_digits=15, decimal_places=2, null=True)
    offered_mw = models.DecimalField(max_digits=12, decimal_places=3, null=True)
    stake = models.DecimalField(max_digits=20, decimal_places=2, null=True)
    rank = models.DecimalField(max_digits=20, decimal_places=2, default=UNRANKED)  # The lowest goes first.
    is_unverified = models.BooleanField(default=False)
    is_unchecked = models.BooleanField(default=False)  # For low prices, for want of the monitor's figures.
    is_short = models.BooleanField(default=False)  # Of its must-offer position.
    withheld_mw = models.DecimalField(max_digits=12, decimal_places=3, default=0)
    close_noted = models.BooleanField(default=False)  # The sweep has looked at it since its window closed.
    curve = models.JSONField(default=list)  # [UCAP MW, price, mitigated price] for each annual block.

    objects = OfferQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["state", "rank", "id", "auction", "case"], name="offer_queue"),
            models.Index(fields=["auction", "state", "seller"], name="offer_progress"),
            models.Index(fields=["auction"], condition=models.Q(close_noted=False), name="offer_close"),
            models.Index(
                fields=[
                    "auction",
                    "state",
                    "verdict",
                    "is_short",
                    "cap_basis",
                    "offered_mw",
                    "review_version",
                ],
                name="offer_tallies",
            ),
        ]

    def __str__(self) -> str:
        return f"Offer {self.case}"

    @property
    def stands(self) -> bool:
        return self.state in STANDING_OFFER

    @property
    def is_from_pjm(self) -> bool:
        return self.stands and self.revision is not None and self.revision.is_from_pjm

    @property
    def is_screened(self) -> bool:
        return self.state in SCREENED_OFFER

    @property
    def is_absent(self) -> bool:
        return self.state in ABSENT_OFFER

    @property
    def is_waiting(self) -> bool:
        return self.state in WAITING_OFFER

    @property
    def lacks_floor(self) -> bool:
        """It is invalid for want of a floor, which no revision of the offer can give it."""
        is_invalid = self.stands and self.verdict == Verdict.INVALID
        return is_invalid and self.screening is not None and self.screening.found.finds(Code.NO_MOPR_FLOOR)

    @property
    def limit_name(self) -> str:
        """What `worst_limit` is."""
        names = {Verdict.BELOW_FLOOR.value: "floor", Verdict.BELOW_COMPETITIVE.value: "competitive level"}
        return names.get(self.verdict, "floor" if self.cap is None else "cap")

    @property
    def outcome(self) -> str:
        return outcome_of(self.verdict, self.is_short) if self.is_screened else ""


class Decision(AppendOnly):
    screening = models.ForeignKey(Screening, models.PROTECT, related_name="decisions")
    outcome = models.CharField(max_length=12, choices=OfferState)
    reasons = models.TextField(blank=True)
    is_anti_competitive = models.BooleanField(default=False)
    decided_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    decided_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.get_outcome_display()
