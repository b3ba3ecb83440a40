"""A whole auction's latest runs as rows, with their totals and the resources that have none."""

from decimal import Decimal
from typing import Any

from django.db.models import F

from msoc_review.core.job_model import JobStatus
from msoc_review.core.lists import Column, figure
from offers.models import Auction, Case, Request
from offers.models.workflow import RequestState
from offers.risk import balance, jobs
from offers.risk.inputs import NO_RECORD, UsualInputs
from offers.rules import Technology
from offers.rules.records import from_record
from offers.rules.requests.results import StoredValuation
from offers.services.assumptions import Assumed
from simulations import presentation
from simulations.engine import output_warning
from simulations.models import Run
from simulations.services import rechecks

# By each column's key in the address and the export.
COLUMNS = {
    "resource": Column("Resource", "resource"),
    "seller": Column("Seller", "seller"),
    "technology": Column(
        "Technology", "technology", choices=[(each.label, each.label) for each in Technology]
    ),
    "zone": Column("Zone", "zone"),
    "ucap_factor": figure("UCAP factor", "ucap_factor"),
    "expected_output": figure("Expected output", "expected_output"),
    "mean": figure("Mean", "mean"),
    "extreme": figure("Extreme", "extreme"),
    "cpqr": figure("CPQR", "cpqr"),
    "standard_error": figure("Standard error", "standard_error"),
    "claimed": figure("Claimed", "claimed"),
    "excess": figure("Claimed less simulated", "excess"),
}
# The export keeps the order of release 0.1.0's columns, and adds to their end.
EXPORTED = (
    *(key for key in COLUMNS if key != "expected_output"),
    *("status", "reason", "notes", "synthetic", "run"),
    *("method", "model", "expected_output", "ucap_mw", "expected_charges", "expected_bonuses", "out_of_date"),
)
# A departure in these leaves the expected charges, and the bonuses at the full rate, as they are.
_BESIDE_THE_BALANCE = {"bonus rate", "extreme value", "risk cost", "tax rate"}


def _rounded(value: float | None, places: int = 4) -> Decimal | None:
    return None if value is None else round(Decimal(value), places)


def _share(case: Case, run: Run, expected: dict[str, Any]) -> balance.Share | None:
    factor, settings = run.recipe["ucap_factor"], run.recipe["settings"]
    if not (factor and expected):
        return None
    ratio = 1 if settings["bonus_rate"] is None else settings["bonus_rate"] / (settings["charge_rate"] or 1)
    return balance.Share(float(case.most_mw) * factor, expected["charges"], expected["full_bonuses"], ratio)


def _simulated(case: Case, run: Run, expected: dict[str, Any], assumed: Assumed) -> dict[str, Any]:
    departures, share = assumed.departures(run, case), _share(case, run, expected)
    dollars = balance.total([share]) if share else None
    return {
        "ucap_factor": _rounded(run.recipe["ucap_factor"]),
        "expected_output": _rounded(expected.get("output")),
        "is_unlikely": bool(output_warning(expected.get("output"))),
        "mean": _rounded(run.mean),
        "extreme": _rounded(run.extreme),
        "cpqr": run.cpqr,
        "standard_error": _rounded(run.cpqr_error),
        "status": run.status,
        "reason": run.error,
        "notes": " ".join(run.recipe["notes"]),
        "note_list": run.recipe["notes"],
        "synthetic": run.is_synthetic,
        "run": run.reference,
        "simulation": run,
        "method": presentation.method_name(run),
        "model": presentation.model_name(run),
        "share": share,
        "ucap_mw": dollars and _rounded(dollars.ucap_mw, 3),
        "expected_charges": dollars and _rounded(dollars.charges, 2),
        "expected_bonuses": dollars and _rounded(dollars.bonuses, 2),
        "departures": departures,
        "out_of_date": bool(departures),
    }


def rows_of(auction: Auction, usual: UsualInputs) -> list[dict[str, Any]]:
    """A row for each run of the latest batch, and for each resource with a cap that has none."""
    filed = (
        Request.objects.filter(case__auction=auction, limit="cap")
        .exclude(revision=None)
        .exclude(state=RequestState.WITHDRAWN)
    )
    claims = {
        reference: from_record(StoredValuation, valuation).claimed_cpqr
        for reference, valuation in filed.values_list("case__reference", "revision__valuation")
    }
    batch = jobs.latest_batch(auction).defer("result").annotate(expected=F("result__expected"))
    runs, rows = {run.subject: run for run in batch}, []
    for case in jobs.fleet_of(auction):
        run, claimed = runs.get(case.reference), claims.get(case.reference)
        row: dict[str, Any] = dict.fromkeys(EXPORTED) | {
            "case": case,
            "resource": case.resource.name,
            "seller": case.seller.name,
            "technology": Technology(case.technology).label,
            "zone": case.zone,
            "claimed": claimed,
        }
        if run and run.recipe:
            row |= _simulated(case, run, run.expected or {}, usual.assumed(auction))
            row["excess"] = None if claimed is None or run.cpqr is None else claimed - run.cpqr
        else:
            needs = usual.needs(case)
            reason = f"Needs {'; '.join(needs)}." if needs else "Ready: simulate every resource again."
            row |= {"status": "not_simulated", "needs": needs, "reason": reason}
        rows.append(row)
    return rows


def not_simulated(rows: list[dict[str, Any]], has_batch: bool) -> list[dict[str, Any]]:
    """Grouped by what they need."""
    groups: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        if not row["run"] and (row["needs"] or has_batch):
            groups.setdefault(row["reason"], []).append(row)
    return [
        {
            "reason": reason,
            "cases": [row["case"] for row in group],
            "technologies": sorted({row["case"].technology for row in group if NO_RECORD in row["needs"]}),
        }
        for reason, group in groups.items()
    ]


def summary(simulated: list[dict[str, Any]]) -> dict[str, Any]:
    shares = [row["share"] for row in simulated if row["share"]]
    departures = [each for row in simulated for each in row["departures"]]
    notes = [set(row["note_list"]) for row in simulated]
    return {
        "balance": balance.total(shares) if shares else None,
        "lacks_factors": bool(simulated) and not any(row["ucap_factor"] for row in simulated),
        "may_balance": all(row["status"] != JobStatus.CANCELLED for row in simulated)
        and all(each.label in _BESIDE_THE_BALANCE for each in departures),
        "out_of_date": sum(row["out_of_date"] for row in simulated),
        "departures": list(dict.fromkeys(each.label for each in departures)),
        "doubted": rechecks.doubted_runs(row["simulation"] for row in simulated),
        "unlikely": sum(row["is_unlikely"] for row in simulated),
        "common_notes": sorted(set.intersection(*notes)) if notes else [],
        "is_synthetic": any(row["synthetic"] for row in simulated),
    }
