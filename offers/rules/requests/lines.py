"""The lines that a request can hold. Forms, comparisons and letters all follow this one description."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from offers.rules import units
from offers.rules.inputs import MAX_DAILY_PRICE, MAX_MW, MAX_YEARLY_REVENUE, MIN_FACTOR
from offers.rules.structure import MAX_BLOCKS, MW_STEP
from offers.rules.vocabulary import Labelled

MAX_PROJECTS = 20
MAX_DOLLARS = Decimal(10) ** 10


class Method(Labelled):
    ACR = "acr", "Cap from avoidable costs"
    CPQR_ALONE = "cpqr_alone", "Cap from CPQR alone"
    OPPORTUNITY_COST = "opportunity_cost", "Cap from opportunity cost"
    FLOOR_ACR = "floor_acr", "MOPR floor from avoidable costs"
    FLOOR_NEW_ENTRY = "floor_new_entry", "MOPR floor from the cost of new entry"
    EXCEPTION = "exception", "Must-offer exception"

    @property
    def limit(self) -> str:
        if self is Method.EXCEPTION:
            return "exception"
        return "floor" if self in (Method.FLOOR_ACR, Method.FLOOR_NEW_ENTRY) else "cap"

    @property
    def slot(self) -> str:
        """A case has one live request in each. An opportunity cost can stand beside another cap."""
        return "export" if self is Method.OPPORTUNITY_COST else self.limit

    @property
    def favoured(self) -> int:
        """The direction in which the seller wants its value to move."""
        return -1 if self.limit == "floor" else 1

    @property
    def uses_costs(self) -> bool:
        return self in (Method.ACR, Method.FLOOR_ACR)

    @property
    def is_one_price(self) -> bool:
        return self in (Method.OPPORTUNITY_COST, Method.FLOOR_NEW_ENTRY)

    @property
    def takes_cpqr(self) -> bool:
        return self.uses_costs or self is Method.CPQR_ALONE


SLOTS = ("cap", "export", "floor", "exception")


class Ground(Labelled):
    UNABLE = "unable", "The unit is physically unable to deliver"
    EXTERNAL_SALE = "external_sale", "A firm sale outside PJM"
    DEACTIVATION = "deactivation", "Deactivation, or removal of capacity status"


@dataclass(frozen=True)
class Item:
    name: str
    label: str
    kind: Literal["number", "fraction", "percent", "year", "delivery_year", "choice", "flag", "text", "prose"]
    unit: str = ""
    minimum: Decimal | int = 0
    maximum: Decimal | int = 1
    places: int = 2
    required: bool = True
    choices: tuple[tuple[str, str], ...] = ()
    only_for: str = ""  # The item counts only when the line's `basis` has this value.
    help: str = ""

    @property
    def is_figure(self) -> bool:
        return self.kind not in ("flag", "text", "prose")


@dataclass(frozen=True)
class Line:
    key: str
    label: str
    items: tuple[Item, ...]

    @property
    def short(self) -> str:
        return self.label.split(":")[0]


def _note(label: str) -> Item:
    return Item("note", label, "prose", required=False)


def _daily(name: str, label: str, *, signed: bool = False, only_for: str = "", required: bool = True) -> Item:
    least = -MAX_DAILY_PRICE if signed else 0
    return Item(
        name, label, "number", units.PER_DAY_UCAP, least, MAX_DAILY_PRICE, 2, required, only_for=only_for
    )


def _revenue(name: str, label: str, basis: str) -> Item:
    limit = MAX_YEARLY_REVENUE
    return Item(name, label, "number", units.PER_YEAR_ICAP, -limit, limit, only_for=basis)


def _statement(name: str, label: str) -> Item:
    return Item(name, label, "flag", required=False, only_for="insurance")


_COST_ITEMS = (
    Item("total", "Twelve-month total", "number", units.PER_YEAR, maximum=MAX_DOLLARS),
    Item("avoidable", "Avoidable", "percent"),
    Item("note", "What it covers", "text", required=False),
)
COSTS = tuple(
    Line(key, f"{key.upper()}: {what}", _COST_ITEMS)
    for key, what in {
        "aoml": "operations and maintenance labor",
        "aae": "administration",
        "afae": "firm fuel supply",
        "ame": "maintenance other than labor",
        "ave": "variable items outside energy offers",
        "atfi": "taxes, fees and insurance",
        "acc": "carrying inventory",
        "acle": "corporate functions tied to the unit",
        "arpir": "refunding investment reimbursements",
    }.items()
)
# A plant's costs stand whole in each of its units' requests, with the part that the unit bears.
PLANT_COSTS = tuple(Line(f"plant_{line.key}", f"Plant {line.label}", _COST_ITEMS) for line in COSTS)
PLANT = Line(
    "plant",
    "The unit's part of the plant's costs",
    (
        Item("part", "The unit's part", "number", maximum=MAX_MW, places=4),
        Item("whole", "Out of", "number", minimum=Decimal("0.001"), maximum=100 * MAX_MW, places=4),
        Item("note", "How it is allocated", "text", required=False),
    ),
)
ALL_COSTS = (*COSTS, *PLANT_COSTS)
# All that an owner sees of the co-owner's filing that it adopts.
ADOPTED = Line(
    "adopted",
    "A co-owner's cost filing",
    (
        Item("gross_acr", "Gross ACR", "number", units.PER_DAY_ICAP, 0, MAX_DOLLARS, 12),
        Item(
            "net_eas",
            "Net revenue",
            "number",
            units.PER_YEAR_ICAP,
            -MAX_YEARLY_REVENUE,
            MAX_YEARLY_REVENUE,
            12,
            False,
        ),
    ),
)
ESCALATION = Line(
    "escalation",
    "Escalation",
    (
        Item("data_year", "Year of the cost data", "year", minimum=2000, maximum=2099),
        Item(
            "rate",
            "Yearly inflation",
            "percent",
            minimum=Decimal("-0.5"),
            maximum=Decimal("0.5"),
            help="Such as 2.59%.",
        ),
    ),
)
_PROJECT_ITEMS = (
    Item("name", "Project", "text"),
    Item("investment", "Investment", "number", units.DOLLARS, maximum=MAX_DOLLARS),
    Item("first_year", "First delivery year", "delivery_year"),
    Item("recovery_years", "Recovery period", "number", units.YEARS, 1, 30, 0),
)
PROJECTS = tuple(
    Line(f"project_{n}", f"APIR project {n}", _PROJECT_ITEMS) for n in range(1, MAX_PROJECTS + 1)
)
REVENUE_YEARS = ("year_1", "year_2", "year_3")
REVENUE = Line(
    "revenue",
    "Net E&AS revenue",
    (
        Item(
            "basis",
            "Net revenue to use",
            "choice",
            choices=(
                ("monitor", "The monitor's figure"),
                ("history", "The seller's three years"),
                ("projected", "One projected figure"),
            ),
        ),
        *(_revenue(name, f"Year {name[-1]} of 3", "history") for name in REVENUE_YEARS),
        _revenue("projected", "Projected net revenue", "projected"),
        _note("Why it differs from the monitor's"),
    ),
)
BILATERAL = Line(
    "bilateral",
    "Bilateral revenue",
    (
        Item(
            "amount",
            "Net revenue from bilateral contracts",
            "number",
            units.PER_YEAR_ICAP,
            0,
            MAX_YEARLY_REVENUE,
            help="For each MW of your share. It is added to the market revenue.",
        ),
        _note("The contracts behind it"),
    ),
)
FACTOR = Line(
    "factor",
    "Estimated UCAP factor",
    (
        Item(
            "ucap_factor",
            "Your estimate of the UCAP factor",
            "fraction",
            minimum=MIN_FACTOR,
            help="Through 2024/2025, 1 − EFORd. It serves until the monitor enters its own.",
        ),
    ),
)
INSURANCE_STATEMENTS = (
    _statement("names_unit", "The quote names the unit"),
    _statement("names_year", "The quote names the delivery year"),
    _statement("names_liability", "The quote names the liability covered"),
    _statement("excludes_energy", "The quote certifies that it excludes energy market risk"),
)
CPQR = Line(
    "cpqr",
    "CPQR",
    (
        Item(
            "basis",
            "Basis of the CPQR",
            "choice",
            choices=(
                ("none", "None claimed"),
                ("simulation", "A simulation"),
                ("insurance", "An insurance quote"),
                ("formula", "A, B and H, with a premium"),
            ),
        ),
        _daily("amount", "Simulated CPQR, with expected charges", signed=True, only_for="simulation"),
        Item(
            "premium",
            "Yearly premium for the unit",
            "number",
            units.PER_YEAR,
            0,
            MAX_DOLLARS,
            only_for="insurance",
        ),
        Item(
            "liability",
            "Liability covered",
            "number",
            units.DOLLARS,
            0,
            MAX_DOLLARS,
            2,
            False,
            only_for="insurance",
        ),
        Item("why_liability", "Why that amount of liability", "prose", required=False, only_for="insurance"),
        *INSURANCE_STATEMENTS,
        Item(
            "expected_performance",
            "A: output per UCAP MW in emergencies",
            "fraction",
            maximum=10,
            only_for="formula",
        ),
        Item("balancing_ratio", "B: balancing ratio", "fraction", only_for="formula"),
        Item(
            "expected_hours",
            "H: assessed hours a year",
            "number",
            units.HOURS,
            0,
            8784,
            4,
            only_for="formula",
        ),
        Item(
            "bonus_ratio",
            "Bonus rate / charge rate",
            "fraction",
            required=False,
            only_for="formula",
            help="1 if blank.",
        ),
        _daily("risk_premium", "Risk premium", only_for="formula", required=False),
        _note("Method and assumptions"),
    ),
)
_BLOCK_ITEMS = (
    Item("mw", "Size", "number", units.MW_ICAP, Decimal("0.1"), MAX_MW, 1),
    _daily("added_cpqr", "Added CPQR"),
)
BLOCKS = tuple(Line(f"block_{n}", f"Block {n}", _BLOCK_ITEMS) for n in range(2, MAX_BLOCKS + 1))
PRICE = Line("price", "Documented price", (_daily("amount", "Price"), _note("How the documents support it")))

SALE = Line(
    "sale",
    "Size of the sale",
    (Item("mw", "MW for sale outside PJM", "number", units.MW_ICAP, MW_STEP, MAX_MW, 1),),
)
EXCEPTION = Line(
    "exception",
    "Exception",
    (
        Item("ground", "Ground", "choice", choices=tuple(Ground.choices())),
        Item("mw", "MW to be excepted", "number", units.MW_ICAP, MW_STEP, MAX_MW, 1),
        Item(
            "note",
            "The facts",
            "prose",
            help="If the unit is unable, give your plan and dates to restore it.",
        ),
    ),
)

LINES = {
    line.key: line
    for line in (
        *(ADOPTED, *COSTS, *PLANT_COSTS, PLANT, ESCALATION, *PROJECTS, REVENUE, BILATERAL, FACTOR),
        *(CPQR, *BLOCKS, PRICE, SALE, EXCEPTION),
    )
}
ESSENTIAL = (ADOPTED, PRICE, SALE, EXCEPTION)  # Striking one leaves nothing to grant.
SET_ELSEWHERE = (ADOPTED, PLANT, *PLANT_COSTS)  # No step of the seller's form changes these.
OFFICER = "officer"  # Not a line, but documents attach to it: a floor's sworn certification.
RUN = "run"  # Beside a simulated CPQR: the reference of the run that it came from.
PROVISIONAL = "provisional"  # Beside adopted figures: whether they rest on provisional parameters.
