"""A screening as it is stored, and the questions that the review asks of one."""

from dataclasses import fields
from decimal import Decimal
from typing import Self

from offers.rules.derivations import StoredDerivation, StoredFigure
from offers.rules.findings import Code, Finding
from offers.rules.inputs import OfferInput
from offers.rules.limits import Limits
from offers.rules.money import ZERO, plain
from offers.rules.must_offer import WITHHOLDING, Withholding, outcome_of
from offers.rules.records import FORMAT, Stored
from offers.rules.screening import Screening
from offers.rules.vocabulary import Segment, Verdict

_NOT_SHOWN = (
    "blocks",
    "origins",
    "unverified",
    "provisional",
    "net_eas_years",
    "determined_cap",
    "export",
    "group",
)


class StoredLimits(Stored, frozen=True):
    cap: StoredDerivation
    floor: StoredDerivation
    competitive: StoredDerivation
    ceiling: Decimal | None
    level: Decimal | None

    @classmethod
    def of(cls, limits: Limits) -> Self:
        cap, floor, competitive = map(StoredDerivation.of, limits.derivations.values())
        return cls(cap, floor, competitive, limits.ceiling, limits.level)

    @property
    def derivations(self) -> dict[str, StoredDerivation]:
        return {"cap": self.cap, "floor": self.floor, "competitive": self.competitive}


class StoredBlock(Stored, frozen=True):
    number: int
    segment: Segment
    mw: Decimal
    price: Decimal
    verdict: Verdict
    cap: Decimal | None
    floor: Decimal | None
    competitive: Decimal | None
    mitigated_price: Decimal | None
    gap: Decimal | None
    limits: int  # An index into the result's.


class StoredFinding(Stored, frozen=True):
    code: Code
    message: str
    words: str
    source: str
    blocks: list[int]

    @classmethod
    def of(cls, finding: Finding, blocks: list[int]) -> Self:
        return cls(finding.code, str(finding.message), finding.words, finding.source, blocks)


class BlockIfGranted(Stored, frozen=True):
    verdict: Verdict
    cap: Decimal | None
    floor: Decimal | None


class IfGranted(Stored, frozen=True):
    """The verdicts if an open request were granted as filed."""

    verdict: Verdict
    blocks: list[BlockIfGranted]
    withheld_mw: Decimal = ZERO

    @classmethod
    def of(cls, screening: Screening) -> Self:
        blocks = [BlockIfGranted(each.verdict, each.cap, each.floor) for each in screening.blocks]
        return cls(screening.verdict, blocks, screening.withheld_mw)


class Result(Stored, frozen=True, kw_only=True):
    """An offer with no blocks has limits and findings, but no verdict."""

    format: int = FORMAT
    verdict: Verdict | None = None
    tolerance: Decimal | None = None
    inputs: dict[str, str]
    blocks: list[StoredBlock] = []
    limits: list[StoredLimits]
    findings: list[StoredFinding]
    parameters: list[StoredFigure]
    stake: StoredDerivation | None = None
    factor: Decimal | None = None
    mopr_reasons: list[str] = []
    if_requested: IfGranted | None = None
    withheld_mw: Decimal = ZERO

    @property
    def outcome(self) -> str:
        return outcome_of(self.verdict or "", self.withheld_mw)

    @property
    def headline(self) -> str:
        """Such as "above cap, and withholds 20 MW"."""
        verdict = [self.verdict.label.lower()] if self.verdict and self.outcome != WITHHOLDING else []
        return ", and ".join(verdict + [f"withholds {plain(self.withheld_mw)} MW"] * bool(self.withheld_mw))

    def finds(self, code: Code) -> bool:
        return any(finding.code is code for finding in self.findings)

    def limits_of(self, block: StoredBlock) -> StoredLimits:
        return self.limits[block.limits]

    @property
    def annual_blocks(self) -> list[StoredBlock]:
        return [block for block in self.blocks if block.segment is Segment.ANNUAL]

    @property
    def is_unchecked(self) -> bool:
        """For low prices. No figure of the monitor's could give a level where there is no default ACR."""
        return self.finds(Code.COMPETITIVE_UNKNOWN) and not self.limits[0].competitive.needs("gross_acr")

    @property
    def has_low_block(self) -> bool:
        """By any margin: the tolerance only trims the queue, and the monitor may review any shortfall."""
        return any(
            limits.competitive.lacks or block.price < max(limits.level or 0, limits.floor.value or 0)
            for block in self.blocks
            for limits in [self.limits_of(block)]
        )

    @property
    def grounds(self) -> list[object]:
        """What a decision rests on, named part by part: it stands until one of these changes."""
        blocks = [
            (each.segment, each.mw, each.price, each.verdict, each.cap, each.floor, each.competitive)
            for each in self.blocks
        ]
        return [blocks, self.finds(Code.UNVERIFIED_INPUT), self.withheld_mw]


def _inputs(offer: OfferInput) -> dict[str, str]:
    given = {field.name: getattr(offer, field.name) for field in fields(offer)}
    return {
        name: f"{value.normalize():f}" if isinstance(value, Decimal) else str(value)
        for name, value in given.items()
        if value not in (None, "") and value is not False and name not in _NOT_SHOWN
    }


def unoffered_result(offer: OfferInput, limits: Limits, withheld: Withholding) -> Result:
    return Result(
        withheld_mw=withheld.mw,
        inputs=_inputs(offer),
        limits=[StoredLimits.of(limits)],
        findings=[StoredFinding.of(finding, []) for finding in (*withheld.findings, *limits.findings)],
        parameters=[StoredFigure.of(figure) for figure in limits.figures],
    )


def result_of(screening: Screening) -> Result:
    limits, numbered = screening.limits, list(enumerate(screening.blocks, 1))
    places = {id(each): place for place, each in enumerate(limits)}
    findings: dict[Finding, list[int]] = {}
    for number, each in numbered:
        for finding in each.findings:
            findings.setdefault(finding, []).append(number)
    return Result(
        verdict=screening.verdict,
        tolerance=screening.tolerance,
        withheld_mw=screening.withheld_mw,
        inputs=_inputs(screening.offer),
        blocks=[
            StoredBlock(
                number, each.block.segment, each.block.mw, each.block.price, each.verdict, each.cap,
                each.floor, each.competitive, each.mitigated_price, each.gap, places[id(each.limits)],
            )
            for number, each in numbered
        ],
        limits=[StoredLimits.of(each) for each in limits],
        findings=[StoredFinding.of(finding, blocks) for finding, blocks in findings.items()],
        parameters=[StoredFigure.of(figure) for figure in screening.figures],
    )  # fmt: skip
