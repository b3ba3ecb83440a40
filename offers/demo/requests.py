"""Demo requests: one in each state, and one of each kind."""

from datetime import timedelta
from decimal import Decimal
from typing import NamedTuple

from django.core.files.base import ContentFile
from django.utils import timezone

from offers.demo.accounts import Cast
from offers.demo.histories import finish_runs
from offers.models import Case, PjmOutcome, Request
from offers.models.workflow import RequestState
from offers.rules import DeliveryYear
from offers.rules.money import to_cents
from offers.rules.requests import lines
from offers.rules.requests.changes import Change
from offers.rules.requests.claims import Values
from offers.rules.requests.lines import Method
from offers.rules.requests.results import prices
from offers.services import conversation, documents
from offers.services.requests import drafting, outcomes, reviewing


class Plot(NamedTuple):
    until: RequestState
    method: Method = Method.ACR
    disputed: bool = True
    with_project: bool = True


# By the resource's place in the fleet.
PLOTS = {
    5: Plot(RequestState.DRAFT),
    1: Plot(RequestState.DISPUTED),
    4: Plot(RequestState.INFORMATION_REQUESTED),
    11: Plot(RequestState.SUBMITTED, with_project=False),
    18: Plot(RequestState.IN_REVIEW, Method.FLOOR_NEW_ENTRY),
    21: Plot(RequestState.APPROVED, Method.CPQR_ALONE, disputed=False),
    28: Plot(RequestState.DENIED, Method.FLOOR_NEW_ENTRY),
    47: Plot(RequestState.APPROVED, Method.EXCEPTION, disputed=False),
    48: Plot(RequestState.COMMITTED, Method.FLOOR_NEW_ENTRY, disputed=False),
    31: Plot(RequestState.DISAGREED),
    40: Plot(RequestState.AGREED, Method.OPPORTUNITY_COST, disputed=False),
    51: Plot(RequestState.PJM_DECIDED),
    59: Plot(RequestState.WITHDRAWN),
}
_COSTS = {  # $/MW-year, the share avoidable, and what it covers
    "aoml": (9_000, "0.9", "Plant staff"),
    "aae": (2_100, "0.6", "Office, training and permits"),
    "ame": (7_400, "1", "Routine upkeep and a hot gas path inspection"),
    "atfi": (5_200, "0.5", "Property tax and insurance"),
    "acle": (2_600, "0.8", "Engineering and compliance staff"),
}


def _claim(case: Case, method: Method, with_project: bool) -> dict[str, Values]:
    if method is Method.EXCEPTION:
        facts = (
            "A cracked rotor limits output. Its replacement is ordered, and is due after the delivery year."
        )
        return {"exception": {"ground": "unable", "mw": "15", "note": facts}}
    if method.is_one_price:
        price = {"amount": "140" if method.limit == "cap" else "310", "note": "See the attached contract."}
        return {"price": price} | ({"sale": {"mw": "200"}} if method.limit == "cap" else {})
    risk = {
        "basis": "formula",
        "expected_performance": "0.72",
        "balancing_ratio": "0.85",
        "expected_hours": "12",
    }
    claim: dict[str, Values] = {"cpqr": {**risk, "risk_premium": "4.5"}}
    if method is Method.CPQR_ALONE:
        return claim | {"block_2": {"mw": "20", "added_cpqr": "6"}}
    scale = 2 if case.technology in ("coal", "combined_cycle") else 1
    for key, (per_mw, share, note) in _COSTS.items():
        claim[key] = {"total": str(int(case.icap_mw) * per_mw * scale), "avoidable": share, "note": note}
    project = {
        "name": "Winterization",
        "investment": str(int(case.icap_mw) * 12_000),
        "first_year": str(DeliveryYear(case.auction.start_year - 2)),
    }
    claim["escalation"] = {"data_year": str(timezone.localdate().year - 1), "rate": "0.0259"}
    return claim | ({"project_1": {**project, "recovery_years": "5"}} if with_project else {})


def submit_request(request: Request, cast: Cast, note: str = "") -> Request:
    statements = list(drafting.statements_for(request.working_claim).values())
    certification = drafting.Certification("Demo Officer", "Chief Financial Officer", statements)
    analyst = cast.analysts[request.case.seller_id]
    return drafting.submit(
        request=request, certification=certification, note=note, version=request.edit_version, by=analyst
    )


def file_request(
    case: Case, method: Method, cast: Cast, *, submit: bool = True, with_project: bool = True
) -> Request:
    analyst = cast.analysts[case.seller_id]
    request = drafting.start(case=case, method=method, by=analyst)
    request = drafting.save_lines(
        request=request, values=_claim(case, method, with_project), version=0, by=analyst
    )
    supported = [line.key for line in request.working_claim.needing_documents() if line.key != "acle"]
    upload = ContentFile(f"Invented support for {case.resource}.\n".encode(), "support.txt")
    supported += [lines.OFFICER] if method.limit == "floor" else []
    documents.attach(case=case, upload=upload, request=request, lines=supported, by=analyst)
    return submit_request(request, cast) if submit else request


def determine(request: Request, cast: Cast, *, disputed: bool) -> Request:
    reviewer = cast.reviewers[0]
    finish_runs()
    if disputed:
        filed = request.filed_claim.lines
        changes = {
            "ame": Change(
                {**filed["ame"], "avoidable": "0.55"},
                "The inspection is major maintenance, which belongs in energy offers.",
            ),
            "acle": Change(None, "No document shows that these staff would leave with the unit."),
            "project_1": Change(
                {**filed["project_1"], "recovery_years": "15"}, "Five years is too short for this unit's age."
            ),
        }
        request = reviewing.save_changes(
            request=request, changes=changes, version=request.review_version, by=reviewer
        )
    return reviewing.determine(
        request=request, finding=reviewing.Finding(), version=request.review_version, by=reviewer
    )


def play(case: Case, plot: Plot, cast: Cast) -> None:
    analyst, reviewer, until = cast.analysts[case.seller_id], cast.reviewers[0], plot.until
    request = file_request(
        case, plot.method, cast, submit=until != RequestState.DRAFT, with_project=plot.with_project
    )
    if until == RequestState.WITHDRAWN:
        request = drafting.withdraw(request=request, by=analyst)
    if request.state == until:
        return
    request = reviewing.start_review(request=request, by=reviewer)
    if request.state == until:
        return
    if plot.method is Method.ACR:
        conversation.post(
            case=case, body="Labor looks high against similar units. Asking for the roster.", by=reviewer
        )
        question = (
            "Please send the staff roster behind AOML, and say which posts would end if the unit did not run."
        )
        answer_by = timezone.localdate() + timedelta(days=14)
        request = reviewing.ask(
            request=request,
            question=question,
            answer_by=answer_by,
            version=request.review_version,
            by=reviewer,
        )
        if request.state == until:
            return
        lower = {"aoml": {**request.draft["aoml"], "avoidable": "0.8"}}
        request = drafting.save_lines(request=request, values=lower, version=request.edit_version, by=analyst)
        request = submit_request(
            request, cast, "Two posts are shared with another site, so we have lowered the share."
        )
    if until == RequestState.DENIED:
        finding = reviewing.Finding(
            "The figure leaves out the cost of interconnection and of land.", denies=True
        )
        reviewing.determine(request=request, finding=finding, version=request.review_version, by=reviewer)
        return
    request = determine(request, cast, disputed=plot.disputed)
    if until == RequestState.COMMITTED:
        decision = outcomes.PjmDecision(PjmOutcome.MONITORS, timezone.localdate())
        request = outcomes.record_pjm(
            request=request, decision=decision, version=request.review_version, by=reviewer
        )
        request = outcomes.commit(
            request=request, value=Decimal(325), version=request.review_version, by=analyst
        )
    if until == RequestState.AGREED:
        request = outcomes.agree(request=request, version=request.review_version, by=analyst)
    if request.state == until:
        return
    middle = to_cents(
        sum(prices([request.schedules.requested[0], request.schedules.determined[0]]), Decimal(0)) / 2
    )
    reasons = "The inspection is routine for this model, and our energy offers do not recover it."
    request = outcomes.disagree(
        request=request, values=[middle], reasons=reasons, version=request.review_version, by=analyst
    )
    if until == RequestState.PJM_DECIDED:
        reasons = "The amount is too small to affect the clearing price."
        request = outcomes.decide_referral(
            request=request, refer=False, reasons=reasons, version=request.review_version, by=reviewer
        )
        decision = outcomes.PjmDecision(PjmOutcome.SELLERS, timezone.localdate())
        outcomes.record_pjm(request=request, decision=decision, version=request.review_version, by=reviewer)
