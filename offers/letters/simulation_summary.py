"""The part of a determination letter that sets the claimed CPQR beside the monitor's simulation."""

from decimal import Decimal

from msoc_review.core.templatetags.ui import day, money
from offers.letters.content import Section, Table
from offers.rules import units
from simulations import presentation
from simulations.models import Run


def simulation_section(run: Run, claimed: Decimal | None) -> Section:
    shown = presentation.context(run)
    text = (
        f"You claimed a CPQR of {money(claimed)}. Our simulation {run.reference} of "
        f"{day(run.finished_at)} gives "
        f"{money(run.cpqr)}, with a standard error of {money(run.cpqr_error)}. You can open "
        "it from the request's "
        f"page. Figures are in {units.PER_DAY_UCAP}; bonuses are negative."
    )
    caveat = ["It rests on synthetic history, and cannot price a real unit."] if run.is_synthetic else []
    rows = [
        [
            name,
            *map(
                money,
                (
                    each["mean"],
                    each["extreme"],
                    each["percentiles"]["99"],
                    each["risk_premium"],
                    each["cpqr"],
                ),
            ),
        ]
        for name, each in shown["methods"]
    ]
    table = Table(["Method", "Mean", shown["extreme_name"], "Percentile 99", "Premium", "CPQR"], rows, [0])
    inputs = "; ".join(f"{label}: {value}" for label, value in presentation.inputs(run))
    return Section(
        "CPQR: claimed and simulated", [text, *caveat], table, [f"{inputs}.", *run.recipe["notes"]]
    )
