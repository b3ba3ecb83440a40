"""The `screen` command's results for programs: JSON and CSV. Users script against these names."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import lru_cache
from json import dumps

from msoc_review.tables.writing import Value, csv_lines
from offers.commands.screened import ScreenedRow, with_cents
from offers.rules import Derivation, Finding, Step
from offers.rules.derivations import as_stored
from offers.rules.limits import Limits
from offers.rules.records import text

CSV_HEADER = (
    *("row", "seller", "resource", "delivery_year", "auction", "segment", "block_mw"),
    *("price", "cap", "floor", "competitive", "mitigated_price", "verdict", "findings", "messages"),
)
CSV_STEPS = ("cap_steps", "floor_steps", "competitive_steps")


def as_json(rows: Sequence[ScreenedRow], *, explain: bool) -> Iterator[str]:
    """Written as text, because `json` would pass each amount through a float."""
    yield '{"offers": ['
    separator = "\n"
    limits, steps = None, ""
    for row in rows:
        number, offer, result, withheld = row
        price, cap, floor, competitive, mitigated = map(_amount, row.prices)
        if explain and result.limits is not limits:
            limits, steps = result.limits, f', "steps": {_steps(result.limits)}'
        yield (
            f'{separator}{{"row": {number}, "seller": {dumps(offer.seller)}, '
            f'"resource": {dumps(offer.resource)}, "delivery_year": "{offer.delivery_year}", '
            f'"auction": "{offer.auction}", "segment": "{result.block.segment}", '
            f'"block_mw": {result.block.mw:f}, "price": {price}, "cap": {cap}, "floor": {floor}, '
            f'"competitive": {competitive}, "mitigated_price": {mitigated}, "verdict": "{result.verdict}", '
            f'"withheld_mw": {withheld:f}, "findings": [{", ".join(map(_finding, result.findings))}]{steps}}}'
        )
        separator = ",\n"
    yield "\n]}\n"


@lru_cache(maxsize=256)
def _amount(value: Decimal | None) -> str:
    return "null" if value is None else with_cents(value)


@lru_cache(maxsize=256)
def _finding(finding: Finding) -> str:
    return dumps(finding._asdict())


def _steps(limits: Limits) -> str:
    lists = (f'"{name}": [{", ".join(map(_step, each.steps))}]' for name, each in limits.derivations.items())
    return f"{{{', '.join(lists)}}}"


def _step(step: Step) -> str:
    return (
        f'{{"letter": {dumps(step.letter)}, "label": {dumps(step.label)}, "formula": {dumps(step.formula)}, '
        f'"value": {text(as_stored(step.value)) or "null"}, '
        f'"unit": {dumps(step.unit)}, "source": {dumps(step.source)}}}'
    )


def as_csv(rows: Sequence[ScreenedRow], *, explain: bool) -> Iterator[str]:
    # New columns go last, so that a script that counts them keeps working.
    header = (*CSV_HEADER, *(CSV_STEPS if explain else ()), "withheld_mw")
    return csv_lines(header, (_cells(row, explain) for row in rows))


def _cells(row: ScreenedRow, explain: bool) -> list[Value]:
    number, offer, result, withheld = row
    return [
        *(number, offer.seller, offer.resource, str(offer.delivery_year), offer.auction),
        *(result.block.segment, result.block.mw),
        *(None if price is None else Decimal(with_cents(price)) for price in row.prices),
        result.verdict,
        " ".join(finding.code for finding in result.findings),
        " ".join(finding.message for finding in result.findings),
        *(map(_in_one_cell, result.limits.derivations.values()) if explain else ()),
        withheld,
    ]


def _in_one_cell(derivation: Derivation) -> str:
    return " | ".join(
        " = ".join(
            filter(None, [f"{step.letter}: {step.label}", step.formula, f"{step.shown} {step.unit}".strip()])
        )
        + f" [{step.source}]"
        for step in derivation.steps
    )
