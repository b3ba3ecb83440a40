"""Each state, with each role and each move. The expectations are written out, not read from the table."""

import pytest
from django.db import transaction

from msoc_review.core.errors import Refusal
from offers.models import Request
from offers.models.workflow import RequestState
from offers.services import deadlines
from tests.world import SELLERS_MOVES, just_after

_REVIEW = ["submit", "start_review"]
_DISPUTE = [*_REVIEW, "change_lines", "determine"]
ROUTES = {
    "draft": [],
    "submitted": ["submit"],
    "in_review": _REVIEW,
    "information_requested": [*_REVIEW, "ask"],
    "approved": [*_REVIEW, "determine"],
    "disputed": _DISPUTE,
    "denied": [*_REVIEW, "deny"],
    "committed": ["submit", "record_pjm", "commit"],
    "agreed": [*_DISPUTE, "agree"],
    "disagreed": [*_DISPUTE, "disagree"],
    "pjm_decided": [*_DISPUTE, "disagree", "record_pjm"],
    "lapsed": _DISPUTE,
    "withdrawn": ["submit", "withdraw"],
}
SAME = "unchanged"
_FILING = {"edit": SAME, "withdraw": "withdrawn"}
_RESPONSE = {"agree": "agreed", "disagree": "disagreed", "withdraw": "withdrawn"}
_CORRECTION = {"change_lines": SAME, "determine": "disputed", "deny": "denied"}
_DETERMINATION = {"change_lines": SAME, "determine": "approved", "deny": "denied"}
ALLOWED = {
    "draft": ({**_FILING, "submit": "submitted"}, {}),
    "submitted": ({**_FILING, "submit": SAME}, {"start_review": "in_review"}),
    "in_review": ({**_FILING, "submit": SAME}, {**_DETERMINATION, "ask": "information_requested"}),
    "information_requested": (
        {**_FILING, "submit": "in_review", "answer": "in_review"},
        {**_DETERMINATION, "resume": "in_review"},
    ),
    "approved": (_RESPONSE, _DETERMINATION),
    "disputed": (_RESPONSE, _CORRECTION),
    "denied": ({"disagree": "disagreed", "withdraw": "withdrawn"}, _DETERMINATION),
    "committed": ({}, {"record_pjm": SAME}),
    "agreed": ({}, _CORRECTION),
    "disagreed": ({}, {**_CORRECTION, "refer": SAME}),
    "pjm_decided": ({}, {"record_pjm": SAME, "refer": SAME}),
    "lapsed": ({}, {}),
    "withdrawn": ({}, {}),
}
MOVES = [
    *sorted(SELLERS_MOVES),
    "start_review",
    "ask",
    "resume",
    "change_lines",
    "determine",
    "deny",
    "record_pjm",
    "refer",
    "reinstate",
]


@pytest.mark.parametrize("state", RequestState.values)
def test_every_move_by_every_role(world, travel, state):
    world.prepare()
    world.draft_floor() if state == "committed" else world.draft_request()
    world.play(*ROUTES[state])
    if state == "lapsed":
        travel(just_after(world.auction.response_due))
        deadlines.follow_response_deadlines()
    if "edit" in ALLOWED[state][0]:
        world.act("edit")  # So that there is something new to submit.
    assert Request.objects.get().state == state

    sellers, reviewers = ALLOWED[state]
    if state not in ("draft", "withdrawn"):  # PJM decides any request that is on file.
        reviewers = {"record_pjm": "pjm_decided", **reviewers}
    for role, expected in {"colleague": sellers, "reviewer": reviewers, "admin": {}, "rival": {}}.items():
        outcomes = {}
        for move in MOVES:
            with transaction.atomic():
                try:
                    outcomes[move] = world.act(move, by=getattr(world, role)).state
                except Refusal:
                    assert Request.objects.get().state == state
                transaction.set_rollback(True)
        assert outcomes == {move: state if to == SAME else to for move, to in expected.items()}, role
