"""The part of a determination letter that sets the claimed CPQR beside the monitor's simulation."""

from decimal import Decimal
from typing import NamedTuple

from msoc_review.core.templatetags.ui import day, money
from offers.letters.content import Section, Table
from offers.letters.voice import as_ours, without_advice
from offers.rules import units
from simulations import presentation
from simulations.models import Run

_ON_THE_RUNS_PAGE_ONLY = ("Seed", "Engine version")


class Cited(NamedTuple):
    run: Run
    departures: list[str]  # From the monitor's assumptions for the auction.
    doubted: list[str]  # The kinds of its histories that should be read again.


def simulation_section(cited: Cited, claimed: Decimal | None, determined: Decimal | None) -> Section:
    run = cited.run
    shown = presentation.context(run)
    claim = "You claimed no CPQR." if claimed is None else f"You claimed a CPQR of {money(claimed)}."
    used = "no CPQR" if determined is None else f"a CPQR of {money(determined)}"
    method = presentation.METHOD_NAMES[shown["chosen"]["method"]].lower()
    paragraphs = [
        f"{claim} Our simulation {run.reference} of {day(run.finished_at)} gives {money(run.cpqr)} by the "
        f"{method} method, with a standard error of {money(run.cpqr_error)}. You can open it from the "
        f"request's page. Figures are in {units.PER_DAY_UCAP}; bonuses are negative.",
        f"The simulation is evidence, and does not bind by itself. Our determination uses {used}.",
    ]
    if cited.departures:
        listed = "; ".join(cited.departures)
        paragraphs.append(f"The run was not made on our present assumptions for this auction ({listed}).")
    if cited.doubted:
        paragraphs.append(f"We have yet to confirm the history behind it ({', '.join(cited.doubted)}).")
    if shown["output_warning"]:
        paragraphs.append(shown["output_warning"])
    if run.is_synthetic:
        paragraphs.append("The simulation rests on synthetic history, and cannot price a real unit.")
    return Section("CPQR: claimed and simulated", paragraphs)


def simulation_details(run: Run) -> Section:
    shown = presentation.context(run)
    rows = [
        [name, *map(money, (each["mean"], *each["tails"].values(), each["risk_premium"], each["cpqr"]))]
        for name, each in shown["methods"]
    ]
    table = Table(["Method", "Mean", *shown["tail_names"], "Premium", "CPQR"], rows, [0])
    inputs = " ".join(
        f"{label}: {value.partition(', SHA-256')[0]}."
        for label, value in presentation.inputs(run)
        if label not in _ON_THE_RUNS_PAGE_ONLY
    )
    return Section(f"Our simulation {run.reference}, in {units.PER_DAY_UCAP}", [inputs], table)


def simulation_caveats(run: Run) -> list[str]:
    caveats = [as_ours(without_advice(each)) for each in presentation.caveats(run)]
    return [f"As to the simulation: {' '.join(caveats)}"] if caveats else []
