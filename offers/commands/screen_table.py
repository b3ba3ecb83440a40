"""The `screen` command's results for people."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby

from msoc_review.tables.terminal import aligned_lines, printable
from offers.commands.screened import ScreenedRow, with_cents
from offers.rules import Finding, Verdict
from offers.rules.limits import Limits
from offers.rules.money import plain

_PRICES = ("Price", "Cap", "Floor", "Competitive", "Mitigated")
_HEADER = ("Row", "Seller", "Resource", "MW", *_PRICES, "Verdict")
_STEP_HEADER = ("", "Step", "Formula", "Value", "Unit", "Source")
_TITLES = {"cap": "Cap", "floor": "Floor", "competitive": "Competitive level"}


def as_table(rows: Sequence[ScreenedRow], *, explain: bool) -> Iterator[str]:
    yield from aligned_lines(_HEADER, map(_cells, rows), right=("Row", "MW", *_PRICES))
    yield "\nPrices are in $/MW-day UCAP. A dash is a figure that is unknown or does not apply.\n"
    offers: dict[int, list[ScreenedRow]] = {}
    for row in rows:
        offers.setdefault(id(row.offer), []).append(row)
    for its_rows in offers.values():
        yield from _details(its_rows, explain)
    counts = Counter(row.result.verdict for row in rows)
    tally = ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in Verdict if counts[verdict])
    yield f"\n{_count(len(rows), 'block')} in {_count(len(offers), 'offer')}: {tally}.\n"
    if withheld := [first.withheld_mw for first, *_ in offers.values() if first.withheld_mw]:
        total = plain(sum(withheld, Decimal(0)))
        yield f"Withheld, whatever the blocks' verdicts: {total} MW, by {_count(len(withheld), 'offer')}.\n"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _cells(row: ScreenedRow) -> list[str]:
    number, offer, result, withheld = row
    prices = ("-" if price is None else with_cents(price) for price in row.prices)
    verdict = f"{result.verdict}, withholds {plain(withheld)} MW" if withheld else result.verdict
    return [str(number), offer.seller, offer.resource, f"{result.block.mw:f}", *prices, verdict]


def _details(rows: list[ScreenedRow], explain: bool) -> Iterator[str]:
    findings: dict[Finding, list[int]] = {}
    limits: dict[int, tuple[Limits, list[int]]] = {}
    for number, _, result, _ in rows:
        limits.setdefault(id(result.limits), (result.limits, []))[1].append(number)
        for finding in result.findings:
            findings.setdefault(finding, []).append(number)
    if not findings and not explain:
        return
    offer = rows[0].offer
    yield "\n" + printable(f"{offer.resource} ({offer.seller}), {offer.delivery_year} {offer.auction}") + "\n"
    for finding, numbers in findings.items():
        yield printable(f"  {_name_rows(numbers)}: {finding.message} [{finding.code}]") + "\n"
    if explain:
        for each, numbers in limits.values():
            yield from _steps(each, numbers)


def _steps(limits: Limits, numbers: list[int]) -> Iterator[str]:
    for name, derivation in limits.derivations.items():
        if derivation.steps:
            yield f"\n  {_TITLES[name]}, {_name_rows(numbers)}\n"
            steps = ((s.letter, s.label, s.formula, s.shown, s.unit, s.source) for s in derivation.steps)
            yield from (f"    {line}" for line in aligned_lines(_STEP_HEADER, steps, right=("Value",)))


def _name_rows(numbers: list[int]) -> str:
    """Such as "rows 2-6, 9"."""
    runs = ([number for _, number in run] for _, run in groupby(enumerate(numbers), lambda x: x[1] - x[0]))
    spans = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"row{'s' * (len(numbers) > 1)} {spans}"
