"""Valuing a request against the monitor's figures and the parameters in force."""

from dataclasses import replace
from decimal import Decimal

from offers.models import Case, Request
from offers.rules import CapBasis, Mopr, ParameterSet
from offers.rules.building_blocks import OfferSheet
from offers.rules.derivations import StoredDerivation
from offers.rules.filing import Filing
from offers.rules.money import to_cents
from offers.rules.records import Record
from offers.rules.requests.changes import Change
from offers.rules.requests.checklist import Need, checklist
from offers.rules.requests.claims import Claim
from offers.rules.requests.comparison import compare
from offers.rules.requests.lines import FACTOR, Method
from offers.rules.requests.results import Comparison, Schedule, StoredValuation, is_priced
from offers.rules.requests.valuation import ClaimSheet, Terms, value_claim
from offers.rules.worksheet import Derivation
from offers.services import parameters, terms


def terms_of(case: Case, figures: ParameterSet | None = None) -> Terms:
    return Terms(
        terms.ungoverned_input(case, Filing()), figures or parameters.current(), case.auction.revenue_years
    )


def methods_for(case: Case) -> list[Method]:
    caps = [Method.ACR, Method.CPQR_ALONE, Method.OPPORTUNITY_COST] if case.is_capped else []
    if not has_block_caps(case):
        caps = [method for method in caps if method is not Method.CPQR_ALONE]
    return [*caps, Method.FLOOR_ACR, Method.FLOOR_NEW_ENTRY]


def has_block_caps(case: Case) -> bool:
    """One filing brought the CPQR floor, CPQR alone and a cap for each block."""
    return parameters.rule(case.auction.delivery_year, "cpqr_floor") == "yes"


def valuation(case: Case, claim: Claim) -> StoredValuation:
    return StoredValuation.of(value_claim(claim, terms_of(case)))


def default_limit(case: Case, claim: Claim) -> Derivation:
    """The cap or floor without this request.

    The offer's figures, then the claim's, fill the monitor's gaps.
    """
    given = terms_of(case)
    claimed = ClaimSheet(claim, given, frozenset()).offer
    resource = replace(terms.ungoverned_input(case, terms.submitted_filing(case)), cap_basis=CapBasis.DEFAULT)
    if not resource.knows_factor:
        resource = replace(resource, ucap_factor=claimed.ucap_factor)
    if not resource.knows_revenue:
        resource = replace(resource, net_eas=claimed.net_eas, net_eas_years=claimed.net_eas_years)
    if claim.method.limit == "cap":
        return terms.limits_of(resource, given.parameters).cap
    subject = replace(
        resource, mopr=Mopr.CLEARED if case.cleared_before else Mopr.NEW_ENTRY, mopr_floor=case.posted_floor
    )
    return terms.limits_of(subject, given.parameters).floor


def fallback(request: Request) -> StoredDerivation:
    """The limit that the case is screened against when this request does not govern."""
    offer = terms.ungoverned_input(request.case, terms.submitted_filing(request.case))
    return StoredDerivation.of(terms.limits_of(offer, parameters.current()).derivations[request.limit])


def stake(case: Case, claim: Claim, requested: Schedule) -> Decimal | None:
    """Distance from the default × UCAP MW × days, for ranking."""
    if not is_priced(requested):
        return None
    given = terms_of(case)
    factor = (
        OfferSheet(given.resource, given.parameters).factor().value
        or claim.number(FACTOR, "ucap_factor")
        or 1
    )
    default = default_limit(case, claim).value or 0
    daily = sum((abs((each.value or Decimal(0)) - default) * each.mw for each in requested), Decimal(0))
    return min(to_cents(daily * factor * case.auction.delivery_year.days), Decimal(10) ** 15)


def documented(request: Request) -> set[str]:
    return {line for lines in request.documents.values_list("lines", flat=True) for line in lines}


def needs(request: Request, claim: Claim) -> list[Need]:
    return checklist(claim, terms_of(request.case), documented(request))


def changes_from(record: Record) -> dict[str, Change]:
    return {key: Change(**change) for key, change in record.items()}


def comparison(request: Request, changes: Record, figures: ParameterSet | None = None) -> Comparison:
    assert request.revision
    given = terms_of(request.case, figures)
    return compare(request.filed_claim, request.revision.valued, changes_from(changes), given)


def is_outdated(request: Request, figures: ParameterSet | None = None) -> bool:
    """Whether the determination would come out differently on today's figures."""
    if request.determination is None:
        return False
    again = comparison(request, request.determination.changes, figures)
    return again.monitors.schedule != request.schedules.determined
