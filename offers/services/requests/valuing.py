"""Valuing a request against the monitor's figures and the parameters in force."""

from dataclasses import replace
from decimal import Decimal, localcontext

from msoc_review.core.forms import typed
from offers.models import Case, Request
from offers.models.workflow import UNDER_REVIEW, RequestState
from offers.rules import CapBasis, Mopr, ParameterSet
from offers.rules.building_blocks import OfferSheet
from offers.rules.derivations import StoredDerivation, as_stored
from offers.rules.filing import Filing
from offers.rules.money import ARITHMETIC, to_cents
from offers.rules.records import Record
from offers.rules.requests.changes import Change, changed_claim
from offers.rules.requests.checklist import Need, checklist
from offers.rules.requests.claims import Claim, Values
from offers.rules.requests.comparison import compare
from offers.rules.requests.lines import ADOPTED, FACTOR, PROVISIONAL, Method
from offers.rules.requests.results import Comparison, Schedule, StoredValuation, is_priced, prices
from offers.rules.requests.valuation import ClaimSheet, Terms, value_claim
from offers.rules.stakes import dollars_at_stake
from offers.rules.worksheet import Derivation
from offers.services import governing, parameters, terms

UNSETTLED = (RequestState.DRAFT, *UNDER_REVIEW)


def terms_of(case: Case, figures: ParameterSet | None = None) -> Terms:
    return Terms(
        terms.ungoverned_input(case, Filing()), figures or parameters.current(), case.auction.revenue_years
    )


def methods_for(case: Case) -> list[Method]:
    """The kind of floor follows from whether the resource has cleared. It has no choice."""
    is_open = {
        Method.ACR: case.is_capped,
        Method.CPQR_ALONE: case.is_capped and has_block_caps(case),
        Method.OPPORTUNITY_COST: case.is_capped,
        Method.FLOOR_ACR: case.must_certify and case.cleared_before,
        Method.FLOOR_NEW_ENTRY: case.must_certify and not case.cleared_before,
        Method.EXCEPTION: case.is_capped,
    }
    return [
        each for each in Method if is_open[each] and each.slot not in case.inherited and not case.is_retired
    ]


def has_block_caps(case: Case) -> bool:
    """One filing brought the CPQR floor, CPQR alone and a cap for each block."""
    return parameters.rule(case.auction.delivery_year, "cpqr_floor") == "yes"


def valuation(case: Case, claim: Claim) -> StoredValuation:
    return StoredValuation.of(value_claim(claim, terms_of(case)))


def requested(request: Request) -> StoredValuation:
    """On today's figures, for as long as a determination would use them."""
    if request.determination:
        return request.determination.compared.sellers
    if request.revision and request.state not in UNSETTLED:
        return request.revision.valued
    return valuation(request.case, request.filed_claim if request.revision else request.working_claim)


def market_revenue(case: Case, claim: Claim) -> Decimal | None:
    """In $/MW-year, on the claim's own basis."""
    with localcontext(ARITHMETIC):
        return ClaimSheet(claim, terms_of(case), frozenset()).market_revenue().value


def default_limit(case: Case, claim: Claim) -> Derivation:
    """The cap or floor without this request.

    The offer's figures, then the claim's, fill the monitor's gaps.
    """
    if claim.method is Method.EXCEPTION:
        return Derivation(case.excepted_mw or Decimal(0))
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
    if request.kind is Method.EXCEPTION:
        return StoredDerivation.of(default_limit(request.case, request.filed_claim))
    others = {
        slot: each for slot, each in governing.in_force(request.case).items() if slot != request.kind.slot
    }
    offer = governing.governed(
        terms.ungoverned_input(request.case, terms.submitted_filing(request.case)), others
    )
    return StoredDerivation.of(terms.limits_of(offer, parameters.current()).derivations[request.limit])


def stake(case: Case, claim: Claim, requested: Schedule) -> Decimal | None:
    """Distance from the default × UCAP MW × days, for ranking."""
    if not is_priced(requested):
        return None
    given = terms_of(case)
    if claim.method is Method.EXCEPTION:
        return dollars_at_stake(given.resource, (), requested[0].mw, given.parameters).value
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
    return compare(
        request.filed_claim,
        request.revision.valued,
        _adoption(request, figures) | changes_from(changes),
        given,
    )


def outdated_by(request: Request, figures: ParameterSet | None = None) -> Schedule:
    """What today's figures give, if that is not what was determined."""
    if request.determination is None or request.is_denied:
        return []
    again = comparison(request, request.determination.changes, figures).monitors.schedule
    return again if [each.value for each in again] != prices(request.schedules.determined) else []


def is_outdated(request: Request, figures: ParameterSet | None = None) -> bool:
    return bool(outdated_by(request, figures))


def shared_figures(filing: Request, figures: ParameterSet | None = None) -> Values:
    """All that a co-owner learns of a filing: its gross ACR and market revenue per MW, as last determined."""
    case = Case.objects.in_full().get(pk=filing.case_id)
    decided = filing.determination
    claim = Claim(filing.kind, decided.revision.lines) if decided else filing.filed_claim
    claim = changed_claim(claim, changes_from(decided.changes if decided else {}))
    sheet = ClaimSheet(claim, terms_of(case, figures), frozenset())
    with localcontext(ARITHMETIC):
        found = {"gross_acr": sheet.own_gross_acr().value, "net_eas": sheet.market_revenue().value}
    known = {name: typed(stored) for name, value in found.items() if (stored := as_stored(value)) is not None}
    return known | {PROVISIONAL: "yes" if sheet.derivation(None).is_provisional else "no"}


def _adoption(request: Request, figures: ParameterSet | None) -> dict[str, Change]:
    """An adopted filing counts as the monitor determines it, not as its owner claimed it."""
    if request.adopts is None:
        return {}
    today = shared_figures(request.adopts, figures)
    reason = "These are the figures of the co-owner's filing as it now stands in our review."
    return {} if today == request.filed_claim.lines[ADOPTED.key] else {ADOPTED.key: Change(today, reason)}
