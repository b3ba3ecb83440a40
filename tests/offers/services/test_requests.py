import hashlib
import io
import json
import zipfile
from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.files.base import ContentFile
from django.utils import timezone

from msoc_review.core.errors import Conflict, Refusal
from offers import tasks
from offers.models import Determination, Request, live_request
from offers.rules.calendar import Deadline
from offers.rules.requests.changes import Change
from offers.rules.requests.lines import Method
from offers.services import case_record, certifications, conversation, documents, extensions
from offers.services.requests import drafting, outcomes, reviewing, valuing
from tests.world import CLAIM, EXAMPLE, cost, fresh, just_after, text_of_letter


@pytest.fixture
def filed(world):
    """An offer at $60, and a request for $76.22 that the monitor cuts to $55.11. The default is $13.77."""
    world.set_figures()
    certifications.certify(cases=[world.case], state_support=False, buyer_side_power=False, by=world.owner)
    world.submit("60")
    world.file_request()
    return world


def screened(world):
    offer = fresh(world.case).offer
    return str(offer.cap), offer.verdict, (offer.screening.result["if_requested"] or {}).get("verdict")


def dispute(world):
    return world.play("start_review", "change_lines", "determine")


def test_the_governing_cap_follows_the_request(filed):
    assert screened(filed) == ("13.77", "above_cap", "below_competitive")
    dispute(filed)
    assert screened(filed) == ("55.11", "above_cap", "below_competitive")
    filed.act("disagree", values=[Decimal(62)])
    assert screened(filed)[0] == "55.11"  # The seller's commitment binds nobody.
    filed.act("record_pjm")
    assert screened(filed) == ("62.00", "pass", None)
    caps = [each.result["blocks"][0]["cap"] for each in filed.case.screenings.order_by("number")]
    assert list(dict.fromkeys(caps)) == ["0.00", "13.77", "55.11", "62.00"]


@pytest.mark.parametrize(
    ("outcome", "values", "cap"),
    [("monitors", [], "55.11"), ("other", [Decimal(58)], "58.00"), ("rejected", [], "13.77")],
)
def test_pjms_decision_governs(filed, outcome, values, cap):
    dispute(filed)
    filed.act("disagree")
    filed.act("record_pjm", decision=outcomes.PjmDecision(outcome, timezone.localdate(), values))
    assert screened(filed)[0] == cap
    assert f"is ${cap} per" in text_of_letter(filed.case.letters.first())


def test_silence_means_the_default_and_an_extension_reopens(filed, travel):
    dispute(filed)
    due = filed.auction.response_due
    travel(just_after(due) - timedelta(seconds=1))
    tasks.sweep()
    assert screened(filed)[0] == "55.11"
    travel(just_after(due))
    with pytest.raises(Refusal, match="extension"):
        filed.act("agree")
    tasks.sweep()
    tasks.sweep()
    assert (Request.objects.get().state, screened(filed)[0]) == ("lapsed", "13.77")
    assert "has lapsed" in text_of_letter(filed.case.letters.get(kind="request_outcome"))
    extensions.extend(
        cases=[filed.case],
        deadline=Deadline.RESPONSE,
        until=due + timedelta(5),
        reason="Storm.",
        by=filed.reviewer,
    )
    filed.act("agree")
    assert screened(filed)[0] == "55.11"


def test_a_question_extends_nothing_but_can_be_answered_after_the_filing_deadline(filed, travel):
    filed.act("start_review")
    travel(just_after(filed.auction.request_due))
    filed.act("edit")
    with pytest.raises(Refusal, match="deadline"):
        filed.act("submit")
    with pytest.raises(Refusal, match="extends no deadline"):
        filed.act("ask", answer_by=filed.auction.determination_due + timedelta(1))
    assert filed.play("ask", "submit").revision.number == 2
    assert "extends no deadline" in text_of_letter(filed.case.letters.get())
    travel(just_after(filed.auction.determination_due))
    with pytest.raises(Refusal, match="deadline"):
        filed.act("determine")


def test_a_floor_needs_the_sworn_certification_and_has_until_day_60(world, travel):
    world.case = world.add_case("Never Cleared", cleared_before=False)
    world.set_figures(posted_floor="50", **EXAMPLE)
    certifications.certify(cases=[world.case], state_support=True, buyer_side_power=False, by=world.owner)
    world.submit("10")
    request = world.draft_request({"price": {"amount": "9"}}, Method.FLOOR_NEW_ENTRY)
    with pytest.raises(Refusal, match="notarized"):
        world.act("submit")
    documents.attach(
        case=world.case,
        upload=ContentFile(b"Sworn", "a.pdf"),
        request=request,
        lines=["officer"],
        by=world.owner,
    )
    world.play("submit", "start_review")
    assert fresh(world.case).offer.verdict == "below_floor"
    world.act("determine")
    travel(just_after(world.auction.response_due))
    tasks.sweep()
    world.act("agree")
    assert fresh(world.case).offer.screening.result["blocks"][0]["floor"] == "9.00"


def test_a_cap_for_each_block_reaches_the_offer(world):
    case = fresh(world.add_auction(2026).cases.get(resource=world.case.resource))
    lines = {"cpqr": {"basis": "simulation", "amount": "15"}, "block_2": {"mw": "50", "added_cpqr": "6"}}
    with pytest.raises(Refusal, match="not open"):
        world.draft_request(lines, Method.CPQR_ALONE)
    world.file_request(lines, Method.CPQR_ALONE, case)
    world.play("start_review", "determine")
    blocks = world.submit("21", "15", case=case).offer.screening.result["blocks"]
    assert [(block["cap"], block["verdict"]) for block in blocks] == [("21.00", "pass"), ("15.00", "pass")]


def test_the_sellers_revenue_and_factor_bind_only_through_the_monitor(world):
    world.file_request(
        {**CLAIM, "revenue": {"basis": "projected", "projected": "0"}, "factor": {"ucap_factor": "0.5"}}
    )
    world.act("start_review")
    with pytest.raises(Refusal, match="seller's estimate"):
        world.act("determine")
    world.set_figures()
    with pytest.raises(Refusal, match="not the monitor's"):
        world.act("determine")
    request = world.act("determine", finding=reviewing.Finding(accepts_revenue=True))
    assert (request.requested[0]["value"], request.determined[0]["value"]) == ("220.00", "117.02")


def test_the_dispute_letter_has_the_table_and_a_correction_supersedes_it(filed):
    dispute(filed)
    first = filed.case.letters.get()
    text = text_of_letter(first)
    for expected in (
        "$76.22",
        "$55.11",
        "−$21.11",
        "Struck",
        "Major maintenance.",
        "Yours Ours",
    ):
        assert expected in text
    filed.act("agree")
    filed.act("change_lines", changes={})
    request = filed.act("determine")
    assert (request.state, request.commitment) == ("approved", None)
    assert f"supersedes letter {first.reference}" in text_of_letter(filed.case.letters.first())
    assert text_of_letter(first) == text


def test_a_determination_stands_when_figures_change_but_is_marked(filed):
    dispute(filed)
    filed.set_figures(net_eas="0")
    assert screened(filed)[0] == "55.11"
    assert valuing.is_outdated(live_request(fresh(filed.case), "cap"))


def test_stale_forms_are_refused_and_a_double_click_determines_once(filed):
    seen = filed.act("start_review").review_version
    with pytest.raises(Conflict):
        filed.act("edit", version=0)
    filed.act("determine", version=seen)
    with pytest.raises(Conflict):
        filed.act("determine", version=seen)
    assert Determination.objects.count() == 1


def test_a_revision_keeps_the_reviewers_changes_and_flags_those_it_overtakes(filed):
    filed.act("start_review")
    filed.act("change_lines", changes={"ame": Change(None, "Major."), "aoml": Change(cost(1), "High.")})
    filed.act("edit", values={"ame": cost(5)})
    filed.act("ask")
    with pytest.raises(Refusal, match="not submitted"):
        filed.act("answer", discard_changes=False)
    request = filed.act("submit")
    assert set(request.changes) == {"aoml", "ame"}
    assert [flag["line"] for flag in request.revision.flags if flag["code"] == "change_overtaken"] == ["ame"]


def test_a_cap_lowered_by_the_monitors_own_figures_is_a_dispute(filed):
    filed.act("start_review")
    filed.set_figures(eford="0")
    assert filed.act("determine").state == "disputed"
    assert "UCAP factor 0.94 1 −$4.58" in text_of_letter(filed.case.letters.get())  # $76.22 to $71.64
    with pytest.raises(Refusal, match=r"above the \$76.22 that was under review"):
        filed.act("disagree", values=[Decimal(77)])


def test_submitting_needs_every_certification(world):
    world.draft_request()
    with pytest.raises(Refusal, match="every certification"):
        world.act("submit", certification=drafting.Certification("Test Officer", "CFO", ["It is true."]))


def test_a_copy_keeps_costs_and_leaves_what_belongs_to_its_year(world):
    world.file_request({**CLAIM, "revenue": {"basis": "projected", "projected": "1"}})
    case = world.add_auction(2024).cases.get(resource=world.case.resource)
    assert drafting.start(case=case, method=Method.ACR, copy=True, by=world.owner).draft == CLAIM
    with pytest.raises(Refusal, match="already"):
        drafting.start(case=case, method=Method.ACR, by=world.owner)


def record_of(world, user):
    with case_record.build(case=fresh(world.case), by=user) as file:
        archive = zipfile.ZipFile(io.BytesIO(file.read()))
    return {name: archive.read(name) for name in archive.namelist()}


def test_the_case_record_is_whole_and_the_sellers_copy_holds_nothing_internal(filed):
    filed.attach("../../costs.txt")
    conversation.post(case=filed.case, body="Internal thought", by=filed.reviewer)
    conversation.post(case=filed.case, body="=Shared words", share=True, by=filed.reviewer)
    filed.act("edit", values={"acc": cost(424242)})
    dispute(filed)
    text_of_letter(filed.case.letters.get())
    sellers, monitors = record_of(filed, filed.owner), record_of(filed, filed.reviewer)

    sums = dict(reversed(line.split("  ")) for line in sellers.pop("SHA256SUMS").decode().splitlines())
    assert sums == {name: hashlib.sha256(content).hexdigest() for name, content in sellers.items()}
    assert {name.split("/")[0] for name in sellers} >= {
        "offer",
        "requests",
        "documents",
        "letters",
        "history.csv",
    }
    assert not any(".." in name for name in sellers)
    assert json.loads(sellers[f"requests/cap-{filed.request.reference}/revision-1.json"])["lines"] == CLAIM
    assert b"'=Shared words" in sellers["conversation.csv"]
    for internal in (b"Internal thought", b"no_document", b"Assigned the case", b"proposed change"):
        assert [internal in b"".join(copy.values()) for copy in (sellers, monitors)] == [False, True]
    assert b"424242" not in b"".join(monitors.values())
