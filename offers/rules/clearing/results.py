"""A clearing as it is stored and printed. Nothing is rounded, but for impacts, to the cent."""

from offers.rules.clearing.bids import LeftOut
from offers.rules.records import FORMAT, Record, Stored, to_record


class AreaResult(Stored, frozen=True):
    price: float
    cleared_mw: float  # With the LDAs inside it.


class Run(Stored, frozen=True):
    payments: float
    ldas: dict[str, AreaResult]


class SupplierTest(Stored, frozen=True):
    lda: str
    group: str
    rsi3: float
    fails: bool
    relevant_mw: float
    own_mw: float
    two_largest_others_mw: float
    demand_mw: float


class Impact(Stored, frozen=True):
    """Payments with the offer as it is, less payments with it put right. The price is its own LDA's."""

    seller: str
    resource: str
    impact: float
    lda: str
    price: float
    price_at_limits: float
    case: str = ""


class GroupImpact(Stored, frozen=True):
    group: str
    impact: float


class Outcome(Stored, frozen=True, kw_only=True):
    format: int = FORMAT
    delivery_year: str
    offered: Run
    mitigated: Run
    tests: list[SupplierTest]
    impacts: list[Impact] = []
    group_impacts: list[GroupImpact] = []
    withholding_impacts: list[Impact] = []
    left_out: list[LeftOut] = []
    warnings: list[str] = []


def published(outcome: Outcome) -> Record:
    """For scripts: without what only the site has."""
    record: Record = to_record(outcome)
    del record["format"]
    for impact in (*record["impacts"], *record["withholding_impacts"]):
        del impact["case"]
    return record
