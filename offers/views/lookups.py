"""One scoped lookup for each kind of object. Anything else is 404."""

from django.http import Http404
from django.shortcuts import get_object_or_404

from msoc_review.accounts.access import UserRequest
from msoc_review.core.ordering import ordered
from offers.models import Case, Document, Letter, Request, Screening


def case_or_404(request: UserRequest, reference: str) -> Case:
    return get_object_or_404(Case.objects.visible_to(request.user).in_full(), reference=reference)


def cases_or_404(request: UserRequest, references: list[str], **within: object) -> list[Case]:
    if not all(reference.isprintable() for reference in references):
        raise Http404
    found = Case.objects.visible_to(request.user).in_full().filter(reference__in=references, **within)
    cases = ordered(found.defer("offer__screening__result").order_by("pk"), lambda case: case.resource.name)
    if len(cases) != len(set(references)):
        raise Http404
    return cases


def request_or_404(request: UserRequest, reference: str) -> Request:
    found = get_object_or_404(Request.objects.visible_to(request.user).only("case"), reference=reference)
    case = Case.objects.in_full().get(pk=found.case_id)
    return next(each for each in case.requests.all() if each.pk == found.pk)


def screening_or_404(request: UserRequest, reference: str, number: int) -> Screening:
    visible = Screening.objects.visible_to(request.user).select_related("case__resource", "revision")
    return get_object_or_404(visible, case__reference=reference, number=number)


def document_or_404(request: UserRequest, reference: str) -> Document:
    return get_object_or_404(Document.objects.visible_to(request.user), reference=reference)


def letter_or_404(request: UserRequest, reference: str) -> Letter:
    return get_object_or_404(Letter.objects.visible_to(request.user), reference=reference)
