"""A request for a cap, a floor or an exception, its frozen revisions, and the monitor's determinations."""

from datetime import date
from functools import cached_property
from typing import NamedTuple, Self

from django.db import models
from django.urls import reverse
from django.utils import timezone

from msoc_review.accounts.access import ScopedQuerySet
from msoc_review.accounts.models import User
from msoc_review.core.append_only import AppendOnly
from msoc_review.core.references import new_reference
from offers.models.cases import Case
from offers.models.workflow import DETERMINED, RequestState
from offers.rules.calendar import Deadline
from offers.rules.records import Record, from_record, to_record
from offers.rules.requests.claims import Claim
from offers.rules.requests.lines import Method
from offers.rules.requests.results import Comparison, Schedule, StoredValuation

_LIVE, _EXPORT = ~models.Q(state="withdrawn"), models.Q(method="opportunity_cost")
_NOUNS = {"cap": "offer cap", "floor": "MOPR floor", "exception": "must-offer exception"}


class PjmOutcome(models.TextChoices):
    MONITORS = "monitors", "Adopted the monitor's value"
    SELLERS = "sellers", "Adopted the seller's value"
    OTHER = "other", "Set another value"
    REJECTED = "rejected", "Rejected the request"


class Schedules(NamedTuple):
    """The limit at each stage. One that has not been reached is empty."""

    requested: Schedule
    determined: Schedule
    committed: Schedule
    pjm: Schedule


class RequestQuerySet(ScopedQuerySet["Request"]):
    seller_path = "case__seller"
    hidden_from_monitor = models.Q(revision=None)

    def in_full(self) -> Self:
        return self.select_related("revision", "determination")


class _InFull(models.Manager["Request"]):
    def get_queryset(self) -> RequestQuerySet:
        return RequestQuerySet(self.model, using=self._db).in_full()


class Request(models.Model):
    reference = models.CharField(max_length=11, unique=True, default=new_reference, editable=False)
    case = models.ForeignKey(Case, models.PROTECT, related_name="requests")
    limit = models.CharField(max_length=10)  # "cap", "floor" or "exception"
    method = models.CharField(max_length=20, choices=Method.choices())
    state = models.CharField(max_length=24, choices=RequestState, default=RequestState.DRAFT, db_index=True)
    draft = models.JSONField(default=dict)  # The seller's lines as last saved. The monitor never sees them.
    unfinished = models.JSONField(default=dict)  # By form field: text that `draft` cannot hold yet.
    changes = models.JSONField(default=dict)  # The reviewer's work in progress. The seller never sees it.
    revision = models.ForeignKey("RequestRevision", models.PROTECT, null=True, related_name="+")
    determination = models.ForeignKey("Determination", models.PROTECT, null=True, related_name="+")
    is_shared = models.BooleanField(default=False)  # The unit's other owners may adopt it.
    adopts = models.ForeignKey("self", models.PROTECT, null=True, related_name="adopters")
    answer_by = models.DateField(null=True)  # While information is requested.

    disagreed = models.BooleanField(default=False)
    commitment = models.JSONField(null=True)  # The schedule that the seller commits to.
    pjm_outcome = models.CharField(max_length=10, choices=PjmOutcome, blank=True)
    pjm_schedule = models.JSONField(null=True)
    pjm_decided_on = models.DateField(null=True)
    referred_to_ferc = models.BooleanField(null=True)

    stake = models.DecimalField(max_digits=20, decimal_places=2, null=True)
    edit_version = models.PositiveIntegerField(default=0)
    review_version = models.PositiveIntegerField(default=0)

    of_case = _InFull()  # The first manager is the one behind `case.requests`.
    objects = RequestQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["case", "limit"], condition=_LIVE & ~_EXPORT, name="one_live_request"
            ),
            models.UniqueConstraint(fields=["case"], condition=_LIVE & _EXPORT, name="one_live_export"),
        ]

    def __str__(self) -> str:
        return f"{self.limit.capitalize()} request {self.reference}"

    def get_absolute_url(self) -> str:
        return reverse("request", args=[self.reference])

    @property
    def kind(self) -> Method:
        return Method(self.method)

    @property
    def noun(self) -> str:
        return _NOUNS[self.limit]

    @property
    def is_denied(self) -> bool:
        return self.determination is not None and self.determination.outcome == RequestState.DENIED

    @property
    def is_answered(self) -> bool:
        return self.commitment is not None

    @property
    def working_claim(self) -> Claim:
        return Claim(self.kind, self.draft)

    @property
    def filed_claim(self) -> Claim:
        return Claim(self.kind, self.revision.lines if self.revision else {})

    @property
    def has_unsent_changes(self) -> bool:
        return self.revision is not None and self.draft != self.revision.lines

    @property
    def schedules(self) -> Schedules:
        filed = self.revision.valued if self.revision else None
        compared = self.determination.compared if self.determination else None
        return Schedules(
            compared.sellers.schedule if compared else filed.schedule if filed else [],
            compared.monitors.schedule if compared and not self.is_denied else [],
            from_record(Schedule, self.commitment or []),
            from_record(Schedule, self.pjm_schedule or []),
        )

    @property
    def requested(self) -> list[Record]:
        """As JSON, like `commitment` and `pjm_schedule`. Code reads `schedules`."""
        return list(to_record(self.schedules.requested))

    @property
    def determined(self) -> list[Record]:
        return list(to_record(self.schedules.determined))

    @property
    def filing_deadline(self) -> Deadline:
        """A deactivation's first revision is its preliminary request, and its last is the final one."""
        if not self.working_claim.is_deactivation:
            return Deadline.REQUEST
        return Deadline.DEACTIVATION if self.filed_claim.is_deactivation else Deadline.DEACTIVATION_NOTICE

    @property
    def response_deadline(self) -> Deadline:
        return Deadline.FLOOR_COMMITMENT if self.limit == "floor" else Deadline.RESPONSE

    @property
    def is_unanswered(self) -> bool:
        """True from the deadline itself, whether or not the sweep has recorded the lapse yet."""
        needs_answer = self.state in DETERMINED and self.limit != "floor"
        return needs_answer and self.case.is_late_for(Deadline.RESPONSE)

    @property
    def missed_deadline(self) -> Deadline | None:
        """The one that keeps the seller from its next step."""
        deadline = {
            RequestState.DRAFT: self.filing_deadline,
            RequestState.INFORMATION_REQUESTED: Deadline.DETERMINATION,
            **dict.fromkeys((*DETERMINED, RequestState.LAPSED), self.response_deadline),
        }.get(RequestState(self.state))
        return deadline if deadline and self.case.is_late_for(deadline) else None

    @property
    def next_due(self) -> date | None:
        if self.state == RequestState.INFORMATION_REQUESTED:
            return self.answer_by
        if self.state == RequestState.DRAFT:
            return self.case.due(self.filing_deadline)
        deadline = (_NEXT_FOR_A_FLOOR if self.limit == "floor" else _NEXT_DEADLINE).get(self.state)
        return self.case.due(deadline) if deadline else None


_NEXT_DEADLINE: dict[str, Deadline] = {
    **dict.fromkeys(DETERMINED, Deadline.RESPONSE),
    RequestState.SUBMITTED: Deadline.DETERMINATION,
    RequestState.IN_REVIEW: Deadline.DETERMINATION,
    RequestState.AGREED: Deadline.PJM,
    RequestState.DISAGREED: Deadline.PJM,
}
_NEXT_FOR_A_FLOOR: dict[str, Deadline] = {
    **_NEXT_DEADLINE,
    **dict.fromkeys(DETERMINED, Deadline.PJM),
    RequestState.PJM_DECIDED: Deadline.FLOOR_COMMITMENT,
}


class RequestRevision(AppendOnly):
    request = models.ForeignKey(Request, models.PROTECT, related_name="revisions")
    number = models.PositiveIntegerField()
    lines = models.JSONField()
    valuation = models.JSONField()  # Read it as `valued`.
    documents = models.JSONField()  # As they were attached at the time.
    certification = models.JSONField()  # The officer, and the statements that they made.
    flags = models.JSONField()  # The automatic checks, for the monitor only.
    submitted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    submitted_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["request", "number"], name="request_revision_number")]

    def __str__(self) -> str:
        return f"Revision {self.number}"

    @cached_property
    def valued(self) -> StoredValuation:
        return from_record(StoredValuation, self.valuation)


class Determination(AppendOnly):
    revision = models.ForeignKey(RequestRevision, models.PROTECT, related_name="determinations")
    outcome = models.CharField(max_length=24, choices=RequestState)
    changes = models.JSONField()
    comparison = models.JSONField()  # Read it as `compared`.
    reasons = models.TextField(blank=True)
    decided_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    decided_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.get_outcome_display()

    @cached_property
    def compared(self) -> Comparison:
        return from_record(Comparison, self.comparison)


def live_request(case: Case, slot: str) -> Request | None:
    live = (each for each in case.requests.all() if each.state != RequestState.WITHDRAWN)
    return next((each for each in live if each.kind.slot == slot), None)
