"""Results as plain JSON data, for storing. Decimals are strings, so that no digit is lost."""

from dataclasses import fields
from decimal import Decimal
from typing import Any

from offers.rules.findings import Finding
from offers.rules.inputs import OfferInput
from offers.rules.limits import Limits
from offers.rules.money import round_half_up
from offers.rules.parameters import CATALOGUE, Figure
from offers.rules.screening import BlockResult, Screening
from offers.rules.vocabulary import DeliveryYear
from offers.rules.worksheet import Derivation, Step

Record = dict[str, Any]
_STORED_PLACES = 12


def text(value: Decimal | None) -> str | None:
    return None if value is None else f"{value:f}"


def step_record(step: Step) -> Record:
    value = step.value
    if value is not None and int(value.as_tuple().exponent) < -_STORED_PLACES:
        value = round_half_up(value, _STORED_PLACES)
    return {**step._asdict(), "value": text(value), "shown": step.shown}


def derivation_record(derivation: Derivation) -> Record:
    return {
        "value": text(derivation.value),
        "steps": [step_record(step) for step in derivation.steps],
        "missing": list(derivation.missing),
        "is_provisional": any(figure.provisional for figure in derivation.figures),
    }


def limits_record(limits: Limits) -> Record:
    record: Record = {name: derivation_record(derivation) for name, derivation in limits.derivations.items()}
    return {**record, "ceiling": text(limits.ceiling), "level": text(limits.level)}


def figure_record(figure: Figure) -> Record:
    return {
        "delivery_year": str(figure.delivery_year),
        "parameter": figure.parameter,
        "applies_to": str(figure.applies_to),
        "value": text(figure.value) if isinstance(figure.value, Decimal) else figure.value,
        "source": figure.source,
        "confirmed": figure.confirmed,
        "provisional": figure.provisional,
    }


def figure_from(record: Record) -> Figure:
    value = record["value"]
    is_number = value is not None and not CATALOGUE[record["parameter"]].words
    year = DeliveryYear.parse(record["delivery_year"])
    parsed: Record = {"delivery_year": year, "value": Decimal(value) if is_number else value}
    return Figure(**record | parsed)


def inputs_record(offer: OfferInput) -> Record:
    given = {field.name: getattr(offer, field.name) for field in fields(offer)}
    return {
        name: text(value.normalize()) if isinstance(value, Decimal) else str(value)
        for name, value in given.items()
        if value not in (None, "")
        and name not in ("blocks", "origins", "unverified", "net_eas_years", "determined_cap")
    }


def finding_record(finding: Finding, blocks: list[int]) -> Record:
    return {
        "code": finding.code.value,
        "message": finding.message,
        "source": finding.source,
        "blocks": blocks,
    }


def unoffered_record(offer: OfferInput, limits: Limits) -> Record:
    """The shape of a screening, for an offer that has no blocks yet."""
    return {
        "inputs": inputs_record(offer),
        "blocks": [],
        "limits": [limits_record(limits)],
        "findings": [finding_record(finding, []) for finding in limits.findings],
        "parameters": [figure_record(figure) for figure in limits.figures],
    }


def screening_record(screening: Screening) -> Record:
    limits = screening.limits
    findings = list(dict.fromkeys(finding for block in screening.blocks for finding in block.findings))

    def block_record(number: int, result: BlockResult) -> Record:
        return {
            "number": number,
            "segment": result.block.segment.value,
            "mw": text(result.block.mw),
            "price": text(result.block.price),
            "verdict": result.verdict.value,
            "cap": text(result.cap),
            "floor": text(result.floor),
            "competitive": text(result.competitive),
            "mitigated_price": text(result.mitigated_price),
            "gap": text(result.gap),
            "limits": next(index for index, each in enumerate(limits) if each is result.limits),
        }

    numbered = list(enumerate(screening.blocks, 1))
    return {
        "verdict": screening.verdict.value,
        "tolerance": text(screening.tolerance),
        "inputs": inputs_record(screening.offer),
        "blocks": [block_record(number, result) for number, result in numbered],
        "limits": [limits_record(each) for each in limits],
        "findings": [
            finding_record(finding, [number for number, result in numbered if finding in result.findings])
            for finding in findings
        ],
        "parameters": [figure_record(figure) for figure in screening.figures],
    }
