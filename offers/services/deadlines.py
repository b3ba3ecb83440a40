"""What silence at a deadline brings about. The worker's sweep calls these."""

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone

from offers.models import Auction, Case, Extension
from offers.rules.calendar import Deadline
from offers.services.cases import locked, log
from offers.services.screening import rescreen


def note_missed_certifications(limit: int = 200) -> None:
    """The floor applies from the deadline whether or not this has run; this records it and screens again."""
    today = timezone.localdate()
    extended = Extension.objects.filter(
        case=OuterRef("pk"), deadline=Deadline.CERTIFICATION, until__gte=today
    )
    candidates = Case.objects.filter(
        ~Exists(extended),
        auction__in=Auction.objects.open().filter(certification_due__lt=today),
        certified_at=None,
        missed_certifications_noted=False,
    )
    for candidate in candidates[:limit]:
        with transaction.atomic():
            case = locked(candidate)
            if case.missed_certifications and not case.missed_certifications_noted:
                Case.objects.filter(pk=case.pk).update(missed_certifications_noted=True)
                summary = (
                    "The MOPR certifications were not recorded in time, so the resource is subject to MOPR."
                )
                log(case, None, "case.certifications_missed", summary)
                rescreen(case=case, reason="The certification deadline passed")
