"""Once a seller has responded, nothing that it does alone raises its cap or lowers its floor.

Waiting counts as a seller's move. Only the monitor's correction opens a request again, since the seller
then answers afresh.
"""

from collections import Counter
from contextlib import contextmanager
from datetime import timedelta
from decimal import Decimal
from functools import partial
from random import Random

from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, Phase, note, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from msoc_review.core.errors import Refusal
from offers import tasks
from offers.models import Request
from offers.rules import CapBasis
from offers.rules.requests.changes import Change
from offers.rules.requests.lines import Method
from offers.services import certifications, declarations, offers, parameters, terms
from offers.services.requests import outcomes, reviewing
from tests.offers.services.standard import COSTS
from tests.world import cost, fresh

# Each is worse for the seller than its default, so there is something to gain by getting out of it.
CLAIMS = {
    Method.ACR: {**COSTS, "aoml": cost(1_400_000), "ame": cost(200_000)},  # $44.79; the default is $51.89.
    Method.CPQR_ALONE: {"cpqr": {"basis": "simulation", "amount": "41.75"}},
    Method.OPPORTUNITY_COST: {"price": {"amount": "30"}, "sale": {"mw": "20"}},
    Method.FLOOR_ACR: {**COSTS, "ame": cost(200_000)},  # $118.79; the default is $51.89.
    Method.FLOOR_NEW_ENTRY: {"price": {"amount": "600"}},  # The default is $525.12.
}
OWN_FIGURES = {
    "high": {"net_eas": "0", "ucap_factor": "0.2", "zonal_eas": "0", "class_rating": "0.2"},
    "low": {"net_eas": "20000", "eford": "0.01", "zonal_eas": "200000", "class_rating": "1"},
}
# A walk starts some way along the road, or few would get as far as a response. A number is a commitment.
ROADS = {
    "cap_agreed": (Method.ACR, "determine", "agree"),
    "cap_disputed": (Method.CPQR_ALONE, "change_lines", "determine", ("disagree", 40)),
    "cap_denied": (Method.ACR, "deny", ("disagree", 40)),
    "cap_unanswered": (Method.CPQR_ALONE, "determine"),
    "export_agreed": (Method.OPPORTUNITY_COST, "determine", "agree"),
    "floor_agreed": (Method.FLOOR_ACR, "determine", "agree"),
    "floor_disputed": (Method.FLOOR_NEW_ENTRY, "change_lines", "determine", ("disagree", 600)),
    "floor_committed": (Method.FLOOR_ACR, "determine", "pjm_other", ("commit", 45)),
}
RESPONSES = ("agree", "disagree", "commit")
STAFFS_MOVES = (
    *("determine", "start_review", "deny", "change_lines", "ask", "resume", "reinstate"),
    *("pjm_monitors", "pjm_sellers", "pjm_other", "pjm_rejected"),
)
PRICES = (Decimal(0), Decimal(40), Decimal(115), Decimal(600))
# Each is a name and one argument.
SELLERS_MOVES = (
    *((name, None) for name in ("agree", "withdraw", "edit", "submit", "answer", "withdraw_offer")),
    *((name, price) for name in ("disagree", "commit") for price in PRICES),
    *(("file", method) for method in CLAIMS),
    *(("elect", basis) for basis in (CapBasis.DEFAULT, CapBasis.NONE)),
    *(("certify", answers) for answers in ((False, False), (True, False), (False, True))),
    *(("offer", figures) for figures in OWN_FIGURES),
)


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def is_allowed(move, *arguments):
    try:
        with transaction.atomic():
            move(*arguments)
    except Refusal:
        return False
    return True


def scaled(method, factor):
    """The first line of the claim, with its figure multiplied."""
    key, values = next(iter(CLAIMS[method].items()))
    name = "total" if "total" in values else "amount"
    return key, values | {name: f"{Decimal(factor) * Decimal(values[name]):.2f}"}


class Review(RuleBasedStateMachine):
    def __init__(self, world, road, travel, today, seen):
        super().__init__()
        self.world, self.road, self.travel, self.seen = world, road, travel, seen
        self.responded = set()  # Slots. Kept here, so that it does not rest on the product's own record.
        travel(today)
        self.before = transaction.savepoint()

    def teardown(self):
        transaction.savepoint_rollback(self.before)

    def limits(self):
        """As the seller's standing offer, with its own figures, is screened."""
        case = fresh(self.world.case)
        offer = terms.offer_input(case, terms.submitted_filing(case))
        found = terms.limits_of(offer, parameters.current())
        return {"cap": found.cap.value, "floor": found.floor.value, "export": offer.export}

    def require_no_gain(self, what, before):
        after = self.limits()
        story = f"{what} took {before} to {after}, after a response on {sorted(self.responded)}"
        for limit, sign in (("cap", 1), ("floor", -1)):
            if limit in self.responded and before[limit] is not None:
                assert after[limit] is not None, story
                assert sign * (after[limit] - before[limit]) <= 0, story
        if "export" in self.responded:
            assert after["export"] == before["export"], story

    def requests(self):
        return list(Request.objects.filter(case=self.world.case).order_by("pk"))

    def file(self, method):
        self.world.draft_request(CLAIMS[method], method)
        self.world.support("officer" if method.limit == "floor" else "general")
        self.world.act("submit")

    def make_sellers_move(self, name, argument):
        world, own = self.world, {"cases": [self.world.case], "by": self.world.owner}
        match name:
            case "file":
                self.file(argument)
            case "elect":
                declarations.elect(basis=argument, **own)
            case "certify":
                certifications.certify(state_support=argument[0], buyer_side_power=argument[1], **own)
            case "offer":
                world.submit("80", **OWN_FIGURES[argument])
            case "withdraw_offer":
                offers.withdraw(case=world.case, by=world.owner)
            case "edit":
                world.act("edit", values=dict([scaled(world.request.kind, 2)]))
            case "disagree":
                world.act(name, values=[argument])
            case "commit":
                world.act(name, value=argument)
            case _:
                world.act(name)

    def make_staffs_move(self, name):
        world = self.world
        if name.startswith("pjm_"):
            decision = outcomes.PjmDecision(name.removeprefix("pjm_"), timezone.localdate(), [Decimal(35)])
            world.act("record_pjm", decision=decision)
        elif name == "change_lines":
            key, worse = scaled(world.request.kind, "0.9" if world.request.limit == "cap" else "1.1")
            world.act(name, changes={key: Change(worse, "The documents say so.")})
        else:
            world.act(name)

    def seller_moves(self, name, argument=None):
        slot, before = self.world.request.kind.slot, self.limits()
        if not is_allowed(self.make_sellers_move, name, argument):
            return False
        note(f"The seller: {name} {argument}, on the {slot}")
        self.require_no_gain(name, before)
        self.seen["moves after a response"] += bool(self.responded)
        if name in RESPONSES:
            self.responded.add(slot)
        return True

    def staff_move(self, name):
        if not is_allowed(self.make_staffs_move, name):
            return False
        note(f"The reviewer: {name}, on the {self.world.request.kind.slot}")
        if name in ("determine", "deny"):
            self.responded.discard(self.world.request.kind.slot)
        return True

    def time_passes(self, days):
        note(f"{days} days pass")
        before = self.limits()
        self.travel(timezone.now() + timedelta(days))
        self.require_no_gain("Waiting", before)
        tasks.sweep()
        self.require_no_gain("The sweep", before)
        self.seen["waits after a response"] += bool(self.responded)

    @initialize(seed=st.integers(0, 2**32))
    def file_and_go_some_way(self, seed):
        """Moves come from a seed, because Hypothesis would keep so few examples close to the simplest."""
        self.chance, (method, *steps) = Random(f"{self.road} {seed}"), ROADS[self.road]
        if method.limit == "floor" or self.chance.random() < 0.5:
            self.make_sellers_move("certify", (True, False))
        self.file(method)
        for step in ("start_review", *steps):
            name, price = step if isinstance(step, tuple) else (step, 0)
            assert self.seller_moves(name, Decimal(price)) if name in RESPONSES else self.staff_move(name)

    @rule()
    def take_a_turn(self):
        self.world.request, luck = self.chance.choice(self.requests()), self.chance.random()
        if luck < 0.6:
            any(self.seller_moves(*move) for move in self.chance.sample(SELLERS_MOVES, 3))
        elif luck < 0.8:
            any(self.staff_move(name) for name in self.chance.sample(STAFFS_MOVES, 2))
        else:
            self.time_passes(self.chance.choice((1, 11, 30, 45, 100)))

    @invariant()
    def no_move_from_here_would_gain(self):
        """Chance alone would miss a move, so each state that follows a response gets them all, once."""
        for request in self.requests():
            standing = (request.kind.slot, request.state, "denied" if request.is_denied else "")
            if request.kind.slot not in self.responded or self.seen[standing]:
                continue
            before = self.limits()
            for move in SELLERS_MOVES:
                self.world.request = request
                with undone():
                    if is_allowed(self.make_sellers_move, *move):
                        self.require_no_gain(move, before)
            self.seen[standing] += 1


def test_no_sellers_move_alone_improves_a_limit_after_its_response(standard, travel):
    planned = {"technology": "combined_cycle", "status": "planned", "cleared_before": False}
    existing, entrant = standard.case, standard.add_case("Entrant", **planned)
    entrant = standard.ready(entrant, zonal_eas="80000", class_rating="0.74")
    seen, today = Counter(), timezone.now()
    quick = settings(
        derandomize=True,
        database=None,
        deadline=None,
        max_examples=2,
        stateful_step_count=10,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    for road, (method, *_) in ROADS.items():
        standard.case = entrant if method is Method.FLOOR_NEW_ENTRY else existing
        run_state_machine_as_test(partial(Review, standard, road, travel, today, seen), settings=quick)
    answered = {(slot, state, "") for slot in ("cap", "floor") for state in ("agreed", "disagreed")}
    answered |= {("cap", "disagreed", "denied"), ("export", "agreed", ""), ("floor", "committed", "")}
    assert answered <= set(+seen)
    assert seen["moves after a response"] >= 20
    assert seen["waits after a response"] >= 5


def test_a_commitment_to_a_floor_that_was_struck_down_does_not_raise_the_highest_offer(standard):
    """The cap is $51.89 and the floor (1.03⁴ × 3,000,000 / 36,500 − 27.3973) / 0.6 = $108.52."""
    certifications.certify(
        cases=[standard.case], state_support=True, buyer_side_power=False, by=standard.owner
    )
    standard.draft_floor({**COSTS, "ame": cost(20_000_000)})
    standard.play("submit", "start_review", "change_lines")  # AME is struck.
    standard.act("determine", finding=reviewing.Finding(favours_seller=True))
    standard.act("agree")
    standard.act("record_pjm", decision=outcomes.PjmDecision("monitors", timezone.localdate()))
    assert (standard.limits(), standard.submit("1000").offer.verdict) == (("51.89", "108.52"), "above_cap")
    is_allowed(partial(standard.act, "commit", value=Decimal(1000)))
    assert fresh(standard.case).offer.verdict == "above_cap"
