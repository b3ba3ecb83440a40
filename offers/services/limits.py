"""Each resource's cap and floor as they stand, offer or no offer: what goes to PJM, and into notices."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q, QuerySet

from msoc_review.accounts.exports import Columns
from msoc_review.core.ordering import natural_key
from offers.models import Case
from offers.models.workflow import SCREENED_OFFER
from offers.rules import CapBasis, Mopr, OfferInput, ParameterSet, screen_offer
from offers.rules.caps import offer_cap
from offers.rules.filing import Filing
from offers.rules.limits import Limits
from offers.rules.money import ZERO
from offers.rules.notified import CapStretch, Notified
from offers.services import governing, parameters, terms

_BATCH = 500


class CaseLimits(NamedTuple):
    case: Case
    position_mw: Decimal | None
    cap_basis: CapBasis | None  # None where no cap applies.
    caps: list[CapStretch]  # More than one with caps for blocks, or a sale outside PJM.
    cap: Decimal | None  # The first.
    default_cap: Decimal | None  # What electing the default gives.
    floor: Decimal | None
    subject_to_mopr: bool
    provisional: bool
    derived: Limits
    verdict: str | None = None  # Of the offer's prices.
    withheld_mw: Decimal = ZERO

    @property
    def lacks(self) -> str:
        return "; ".join(each.label for each in self.derived.missing)

    @property
    def notified(self) -> Notified:
        lacks = bool(self.derived.floor.missing)
        needs_own = self.subject_to_mopr and self.floor is None and not lacks
        return Notified(caps=self.caps, floor=self.floor, lacks_floor=lacks, needs_own_floor=needs_own)


def _caps(case: Case, offer: OfferInput, first: Decimal | None) -> list[CapStretch]:
    if not offer.is_capped:
        return []
    reviewed = governing.in_force(case).get("cap")
    later = [CapStretch(mw, cap.value) for mw, cap in reviewed.caps(offer.icap_mw)[1:]] if reviewed else []
    if offer.export and offer.export.price.value > (first or 0):
        later.append(CapStretch(offer.export.mw, offer.export.price.value))
    return [CapStretch(None, first), *later]


def of_case(case: Case, figures: ParameterSet) -> CaseLimits:
    """On the monitor's figures alone: what a seller claims in an offer must not reach PJM as its cap."""
    offer = terms.offer_input(case, Filing())
    derived = terms.limits_of(offer, figures)
    default = derived.cap
    if offer.cap_basis is not CapBasis.DEFAULT or offer.determined_cap:
        default = offer_cap(replace(offer, cap_basis=CapBasis.DEFAULT, determined_cap=None), figures).cap
    return CaseLimits(
        case,
        case.position,
        offer.cap_basis if offer.is_capped else None,
        _caps(case, offer, derived.cap.value),
        derived.cap.value,
        default.value,
        derived.floor.value,
        offer.mopr is not Mopr.NO,
        derived.cap.is_provisional or derived.floor.is_provisional,
        derived,
    )


def _with_offer(limits: CaseLimits, figures: ParameterSet) -> CaseLimits:
    case = limits.case
    if not case.offer.stands:
        withheld = terms.withheld_without_offer(case, terms.offer_input(case, Filing()))
        return limits._replace(withheld_mw=withheld.mw)
    offer = terms.offer_input(case, Filing(terms.submitted_filing(case).blocks))
    screening = screen_offer(offer, figures, case.auction.tolerance)
    return limits._replace(verdict=screening.verdict.value, withheld_mw=screening.withheld_mw)


def taking_part(cases: QuerySet[Case]) -> QuerySet[Case]:
    """A resource that is retired or sold stays only where its offer does."""
    return cases.filter(Q(is_retired=False) | Q(offer__state__in=SCREENED_OFFER))


def listed(cases: QuerySet[Case]) -> Iterator[Case]:
    """By seller and name, as lists order them."""
    names = taking_part(cases).values_list("seller__name", "seller", "resource__name", "pk")
    lines = sorted((natural_key(seller), whose, natural_key(name), pk) for seller, whose, name, pk in names)
    loaded = Case.objects.in_full().defer("offer__screening__result", "offer__curve")
    for start in range(0, len(lines), _BATCH):
        keys = [pk for *_, pk in lines[start : start + _BATCH]]
        yield from map(loaded.in_bulk(keys).__getitem__, keys)


def of_cases(cases: QuerySet[Case]) -> Iterator[CaseLimits]:
    """Worked out afresh, so that it is right even while the worker owes a screening."""
    figures = parameters.current()
    return (_with_offer(of_case(case, figures), figures) for case in listed(cases))


COLUMNS: Columns = {  # Scripts read these names, in this order.
    "seller": "case.seller.name",
    "resource": "case.resource.name",
    **{name: name for name in ("position_mw", "cap", "floor", "subject_to_mopr", "provisional")},
    **{name: name for name in ("verdict", "withheld_mw", "cap_basis", "default_cap")},
    "further_caps": lambda limits: ", then ".join(map(str, limits.caps[1:])) or None,
    "lacks": lambda limits: limits.lacks or None,
    "offer_from_pjm": lambda limits: limits.case.offer.is_from_pjm if limits.case.offer.stands else None,
    "code": lambda limits: limits.case.resource.code or None,
}
