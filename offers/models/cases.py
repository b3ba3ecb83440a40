"""A case: everything about one resource in one auction."""

from datetime import date
from decimal import Decimal
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts.access import ScopedQuerySet
from msoc_review.accounts.models import Seller, User
from msoc_review.core.append_only import AppendOnly
from msoc_review.core.references import new_reference
from offers.models.auctions import Auction
from offers.models.resources import Resource, Sale, Standing
from offers.rules import CapBasis, Mopr
from offers.rules.calendar import Deadline, has_passed
from offers.rules.floors import is_exempt


class CaseQuerySet(ScopedQuerySet["Case"]):
    seller_path = "seller"

    def open(self) -> Self:
        """Those that can still take an offer, if only by an extension."""
        today = timezone.localdate()
        extended = Extension.objects.filter(deadline=Deadline.OFFER, until__gte=today).values("case")
        return self.filter(models.Q(auction__window_closes__gte=today) | models.Q(pk__in=extended))

    def in_full(self) -> Self:
        """With all that screening and the pages read."""
        return self.select_related(
            "auction", "resource", "seller", "assignee", "offer__revision", "offer__screening"
        ).prefetch_related("extensions", "requests")


class Authority(models.TextChoices):
    PJM = "pjm", "PJM's finding"
    FERC = "ferc", "a FERC order"


class Case(Standing):
    reference = models.CharField(max_length=11, unique=True, default=new_reference, editable=False)
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="cases")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="cases")
    seller = models.ForeignKey(Seller, models.PROTECT, related_name="cases")
    assignee = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    turns = models.PositiveIntegerField(default=0)  # How often it has been locked for a change.

    # What the seller has declared.
    election = models.CharField(max_length=20, choices=CapBasis.choices(), default=CapBasis.NONE.value)
    certified_at = models.DateTimeField(null=True, blank=True)
    certified_on = models.DateField(null=True, blank=True)  # The true date, of one that was made with PJM.
    has_buyer_side_power = models.BooleanField(default=False)
    missed_certifications_noted = models.BooleanField(default=False)
    # The answers that the seller has changed from yes to no, and that wait for a reviewer.
    retracted_answers = models.JSONField(default=list, blank=True)
    mopr_imposed_by = models.CharField(max_length=4, choices=Authority, blank=True)

    unit_mw = models.DecimalField(max_digits=9, decimal_places=3)
    share_mw = models.DecimalField(max_digits=9, decimal_places=3)
    has_position = models.BooleanField(default=True)  # An incremental auction's has to be loaded.
    # After a sale: the old owner's case, and its final cap and floor. See `offers.services.governing`.
    predecessor = models.ForeignKey("self", models.PROTECT, null=True, related_name="successors")
    inherited = models.JSONField(default=dict, blank=True)

    # The monitor's own figures. A seller can read these, and never set them.
    net_eas = models.DecimalField(max_digits=12, decimal_places=2, null=True, blank=True)
    net_eas_years = models.JSONField(default=dict, blank=True)  # {"2023": "14000"}; `net_eas` overrides it.
    ucap_factor = models.DecimalField(max_digits=7, decimal_places=6, null=True, blank=True)
    eford = models.DecimalField(max_digits=7, decimal_places=6, null=True, blank=True)
    zonal_eas = models.DecimalField(max_digits=12, decimal_places=2, null=True, blank=True)
    class_rating = models.DecimalField(max_digits=7, decimal_places=6, null=True, blank=True)
    posted_floor = models.DecimalField(max_digits=9, decimal_places=2, null=True, blank=True)
    excepted_mw = models.DecimalField(max_digits=9, decimal_places=3, null=True, blank=True)
    must_offer_exception = models.TextField(blank=True)  # The ground of one that no request here decided.
    figures_version = models.PositiveIntegerField(default=0)

    objects = CaseQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["auction", "resource"], name="one_case_for_a_resource")
        ]

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return reverse("case", args=[self.reference])

    def due(self, deadline: Deadline) -> date:
        extended = [each.until for each in self.extensions.all() if each.deadline == deadline]
        return max([self.auction.due(deadline), *extended])

    @property
    def revenue_history(self) -> tuple[tuple[int, Decimal], ...]:
        """The monitor's three years, if it has them all."""
        years = self.auction.revenue_years
        if not all(str(year) in self.net_eas_years for year in years):
            return ()
        return tuple((year, Decimal(self.net_eas_years[str(year)])) for year in years)

    @property
    def mean_revenue(self) -> Decimal | None:
        amounts = [amount for _, amount in self.revenue_history]
        return sum(amounts, Decimal(0)) / len(amounts) if amounts else None

    @property
    def offer_due(self) -> date:
        return self.due(Deadline.OFFER)

    @property
    def request_due(self) -> date:
        return self.due(Deadline.REQUEST)

    @property
    def has_floor_request(self) -> bool:
        """One that is with the monitor or PJM, or has been."""
        filed = (each for each in self.requests.all() if each.revision_id and each.state != "withdrawn")
        return any(each.limit == "floor" for each in filed)

    @property
    def coming_sales(self) -> list[Sale]:
        """A sale reaches the auctions that are open on its day."""
        sales = self.resource.sales.all()
        return [each for each in sales if not each.is_done and each.effective_on <= self.offer_due]

    def is_late_for(self, deadline: Deadline) -> bool:
        return has_passed(self.due(deadline), timezone.now())

    @property
    def position(self) -> Decimal | None:
        return self.icap_mw if self.has_position else None

    @property
    def most_mw(self) -> Decimal:
        """The position, or until that is loaded, the most that it can be."""
        return self.icap_mw if self.has_position else self.share_mw

    @property
    def must_certify(self) -> bool:
        return not is_exempt(self.technology, self.auction.delivery_year)

    @property
    def missed_certifications(self) -> bool:
        if not self.must_certify:
            return False
        if self.certified_at:
            return self.certified_on is not None and self.certified_on > self.due(Deadline.CERTIFICATION)
        return self.auction.certifications_complete and self.is_late_for(Deadline.CERTIFICATION)

    @property
    def mopr_reasons(self) -> list[str]:
        reasons = {
            "conditioned state support": self.has_state_support,
            "buyer-side market power": self.has_buyer_side_power,
            "missed certifications": self.missed_certifications,
            self.get_mopr_imposed_by_display(): bool(self.mopr_imposed_by),
        }
        return [reason for reason, applies in reasons.items() if applies and self.must_certify]

    @property
    def mopr(self) -> Mopr:
        if not self.mopr_reasons:
            return Mopr.NO
        return Mopr.CLEARED if self.cleared_before else Mopr.NEW_ENTRY


class Extension(AppendOnly):
    case = models.ForeignKey(Case, models.PROTECT, related_name="extensions")
    deadline = models.CharField(max_length=30, choices=Deadline.choices())
    until = models.DateField()
    reason = models.TextField()
    granted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    granted_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.get_deadline_display()} until {self.until}"
