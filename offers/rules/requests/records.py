"""Valuations as plain JSON data, for storing."""

from collections.abc import Mapping
from decimal import Decimal

from offers.rules.money import plain, to_cents
from offers.rules.records import Record, derivation_record, figure_record, text
from offers.rules.requests import lines
from offers.rules.requests.changes import Change, changed_claim, difference, effects
from offers.rules.requests.claims import Claim, summary, title
from offers.rules.requests.drift import drifts, figures_record
from offers.rules.requests.valuation import ESTIMATE, GROSS_ACR, Terms, Valuation, value_claim

# Which limit applies to how many MW: [{"number", "mw", "value"}], the first block first.
Schedule = list[Record]

DRIFT_REASON = (
    "This is not the seller's to set, and it changed after the filing. The case's history says when."
)


def valuation_record(valuation: Valuation) -> Record:
    limits = [tranche.limit for tranche in valuation.tranches]
    figures = dict.fromkeys(figure for limit in limits for figure in limit.figures)
    return {
        "schedule": [
            {"number": each.number, "mw": f"{each.mw.normalize():f}", "value": text(each.limit.value)}
            for each in valuation.tranches
        ],
        "derivations": [derivation_record(limit) for limit in limits],
        "crfs": [{"title": name, **derivation_record(each)} for name, each in valuation.crfs.items()],
        "figures": figures_record(valuation.resource),
        "competitive": text(valuation.competitive),
        "gross_acr": next((step.shown for step in limits[0].steps if step.label == GROSS_ACR), None),
        "missing": list(dict.fromkeys(what for limit in limits for what in limit.missing)),
        "parameters": [figure_record(figure) for figure in figures],
        "uses_estimate": any(step.source == ESTIMATE for limit in limits for step in limit.steps),
        "is_provisional": any(figure.provisional for figure in figures),
    }


def comparison_record(claim: Claim, filed: Record, changes: Mapping[str, Change], terms: Terms) -> Record:
    """The seller's calculation, as `filed`, beside the monitor's, with what each change is worth."""
    if filed["missing"]:  # It was filed before it could be worked out.
        filed = valuation_record(value_claim(claim, terms))
    parts, final = effects(claim, changes, terms)
    altered = changed_claim(claim, changes)
    requested = {
        each["number"]: Decimal(each["value"]) if each["value"] else None for each in filed["schedule"]
    }

    def row(name: str, sellers: str, monitors: str, effect: list[Decimal | None], reason: str) -> Record:
        return {
            "line": name,
            "sellers": sellers,
            "monitors": monitors,
            "effects": list(map(text, effect)),
            "reason": reason,
        }

    rows = []
    values = list(requested.values())
    for drift in drifts(filed["figures"], terms):
        moved = value_claim(claim, drift.terms)
        after = [moved.value_of(number) for number in requested]
        if None in after:  # Its effect shows with the next figure's.
            continue
        if after != values:
            rows.append(
                row(drift.name, drift.then, drift.now, list(map(difference, values, after)), DRIFT_REASON)
            )
        values = after
    for key, line in lines.LINES.items():
        if line is not lines.FACTOR and (key in claim.lines or key in changes):
            sellers, monitors = (
                summary(line, each.lines.get(key, {}), terms.revenue_years) for each in (claim, altered)
            )
            if key in changes and changes[key].values is None:
                monitors = "Struck"
            if line in lines.BLOCKS and (
                freed := (claim.number(line, "mw") or 0) - (altered.number(line, "mw") or 0)
            ):
                monitors += (
                    f" ({plain(abs(Decimal(freed)))} MW move {'to' if freed > 0 else 'from'} "
                    "block 1 and its cap)"
                )
            reason = changes[key].reason if key in changes else ""
            rows.append(
                row(title(line, claim.lines.get(key, {})), sellers, monitors, parts.get(key, []), reason)
            )
    return {
        "sellers": filed,
        "monitors": valuation_record(final),
        "rows": rows,
        "totals": [
            {
                "number": number,
                "requested": text(value),
                "determined": text(final.value_of(number)),
                "difference": text(difference(value, final.value_of(number))),
            }
            for number, value in requested.items()
        ],
    }


def claimed_cpqr(valuation: Record) -> Decimal | None:
    """The first block's CPQR, however it was claimed."""
    steps = valuation["derivations"][0]["steps"]
    value = next((step["value"] for step in steps if step["label"] == "CPQR"), None)
    return to_cents(Decimal(value)) if value else None
