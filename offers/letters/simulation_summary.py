"""The part of a determination letter that sets the claimed CPQR beside the monitor's simulation."""

from decimal import Decimal

from msoc_review.core.templatetags.ui import day, money
from offers.letters.content import Section, Table
from offers.rules import units
from simulations import presentation
from simulations.models import Run


def simulation_section(run: Run, claimed: Decimal | None, determined: Decimal | None) -> Section:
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
    if run.is_synthetic:
        paragraphs.append("It rests on synthetic history, and cannot price a real unit.")
    rows = [
        [name, *map(money, (each["mean"], *each["tails"].values(), each["risk_premium"], each["cpqr"]))]
        for name, each in shown["methods"]
    ]
    table = Table(["Method", "Mean", *shown["tail_names"], "Premium", "CPQR"], rows, [0])
    inputs = "; ".join(f"{label}: {value}" for label, value in presentation.inputs(run))
    return Section("CPQR: claimed and simulated", paragraphs, table, [f"{inputs}.", *shown["caveats"]])
