"""The seller's calculation beside the monitor's."""

from collections.abc import Iterator, Mapping
from decimal import Decimal, localcontext

from offers.rules.money import ARITHMETIC, dollars, plain
from offers.rules.requests import lines
from offers.rules.requests.changes import Change, changed_claim, difference, effects
from offers.rules.requests.claims import Claim, summary, title
from offers.rules.requests.drift import FACTOR, NOT_ENTERED, drifts
from offers.rules.requests.results import Comparison, Row, StoredValuation, Total
from offers.rules.requests.valuation import ClaimSheet, Terms, value_claim

DRIFT_REASON = (
    "This is not the seller's to set, and it changed after the filing. The case's history says when."
)


def compare(claim: Claim, filed: StoredValuation, changes: Mapping[str, Change], terms: Terms) -> Comparison:
    """With what each change is worth."""
    if filed.lacks:  # It was filed before it could be worked out.
        filed = StoredValuation.of(value_claim(claim, terms))
    parts, final = effects(claim, changes, terms)
    totals = [
        Total(each.number, each.value, value := final.value_of(each.number), difference(each.value, value))
        for each in filed.schedule
    ]
    rows = [*_drift_rows(claim, filed, terms), *_line_rows(claim, changes, parts, terms)]
    return Comparison(filed, StoredValuation.of(final), rows, totals)


def _drift_rows(claim: Claim, filed: StoredValuation, terms: Terms) -> Iterator[Row]:
    values = [each.value for each in filed.schedule]
    estimate = claim.number(lines.FACTOR, "ucap_factor")
    for drift in drifts(filed.figures, terms):
        moved = value_claim(claim, drift.terms)
        after = [moved.value_of(each.number) for each in filed.schedule]
        if None in after:  # Its effect shows with the next figure's.
            continue
        if after != values:
            then = drift.then
            if (drift.name, then) == (FACTOR, NOT_ENTERED) and estimate is not None:
                then = f"{plain(estimate)} (estimated)"
            yield Row(drift.name, then, drift.now, list(map(difference, values, after)), DRIFT_REASON)
        values = after


def _figures(line: lines.Line, claim: Claim, terms: Terms) -> str:
    """A claim that takes the monitor's revenue holds no number for it, so the number is added."""
    words = summary(line, claim.lines.get(line.key, {}), terms.revenue_years)
    if line is not lines.REVENUE or claim.revenue_basis != "monitor":
        return words
    with localcontext(ARITHMETIC):
        revenue = ClaimSheet(claim, terms, frozenset()).market_revenue().value
    return f"The monitor's figure: {'not entered' if revenue is None else f'{dollars(revenue)}/MW-year'}"


def _line_rows(
    claim: Claim, changes: Mapping[str, Change], parts: Mapping[str, list[Decimal | None]], terms: Terms
) -> Iterator[Row]:
    altered = changed_claim(claim, changes)
    for key, line in lines.LINES.items():
        if line is lines.FACTOR or not (key in claim.lines or key in changes):
            continue
        sellers, monitors = (_figures(line, each, terms) for each in (claim, altered))
        if key in changes and changes[key].values is None and line is not lines.REVENUE:
            monitors = "Struck"
        if line in lines.BLOCKS and (freed := claim.amount(line, "mw") - altered.amount(line, "mw")):
            monitors += f" ({plain(abs(freed))} MW move {'to' if freed > 0 else 'from'} block 1 and its cap)"
        reason = changes[key].reason if key in changes else ""
        name = title(line, claim.lines.get(key) or altered.lines.get(key, {}))
        yield Row(
            name, sellers if key in claim.lines else "Not claimed", monitors, parts.get(key, []), reason, key
        )
