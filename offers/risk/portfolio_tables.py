"""A portfolio run as tables. The page, the PDF and the CSV all read these."""

from collections import defaultdict
from decimal import Decimal
from functools import cached_property, partial
from itertools import zip_longest
from typing import Any

from msoc_review.core.templatetags.ui import money, number, percent
from offers.display.tables import Column, Table, count, price, quantity
from offers.rules.money import round_half_up, to_cents
from simulations import presentation
from simulations.models import Run
from simulations.portfolio_recipe import Member, PortfolioRecipe

_MOST_NAMED = 5
_OWN_DRAWS = (
    "Given the weather, units fail independently here. A shared fuel supply or site makes them fail "
    "together more often, and the saving smaller."
)


def _difference(alone: float, together: float) -> Decimal:
    """Of the figures as they are shown, so that a reader's subtraction agrees."""
    return round_half_up(Decimal(str(together)), 4) - round_half_up(Decimal(str(alone)), 4)


def _fine(label: str) -> Column:
    return Column(label, partial(money, places=4))


class Report:
    def __init__(self, run: Run) -> None:
        self.run, self.recipe = run, PortfolioRecipe.from_record(run.recipe)
        self.settings = self.recipe.members[0].recipe.settings
        self.ucap_mw = sum((each.ucap_mw for each in self.recipe.members), Decimal(0))
        self.result: dict[str, Any] = run.result or {}

    @cached_property
    def _facts(self) -> list[list[tuple[str, str]]]:
        """Each unit's inputs, as a run of its own would show them. The factor has a column."""
        version = self.run.engine_version
        alone = (Run(recipe=each.recipe.to_record(), engine_version=version) for each in self.recipe.members)
        return [[fact for fact in presentation.inputs(run) if fact[0] != "UCAP factor"] for run in alone]

    @cached_property
    def inputs(self) -> list[tuple[str, str]]:
        """Those that all the units have alike."""
        first, *others = self._facts
        return [fact for fact in first if all(fact in other for other in others)]

    @property
    def units(self) -> list[tuple[Member, dict[str, Any]]]:
        return list(zip(self.recipe.members, self.result["units"], strict=True))

    @property
    def saving(self) -> Decimal:
        return -_difference(self.result["summed_premium"], self.result["whole"]["risk_premium"])

    def comparison(self) -> Table:
        whole, cost, mw = self.result["whole"], self.settings.risk_cost, float(self.ucap_mw)
        found = [each | {"mw": float(member.ucap_mw)} for member, each in self.units]

        def row(label: str, alone: float, together: float) -> list[Any]:
            return [label, alone, together, _difference(alone, together)]

        def summed(name: str) -> float:
            return float(sum(each["mw"] * each[name] for each in found) / mw)

        rows = [
            row("Mean net charges", summed("mean"), whole["mean"]),
            row(presentation.extreme_name(self.run), summed("extreme"), whole["extreme"]),
            row(
                f"Risk premium: {percent(cost)} × (extreme − mean)",
                summed("risk_premium"),
                whole["risk_premium"],
            ),
            row("CPQR: mean + risk premium", summed("cpqr"), whole["cpqr"]),
        ]
        if self.settings.extreme != "tail_mean":
            label = f"Risk premium on the {presentation.tail_name(self.run).lower()}"
            premiums = summed("tail_mean") - summed("mean"), whole["tail_mean"] - whole["mean"]
            rows.append(row(label, *(cost * each for each in premiums)))
        return Table(
            "The whole beside the sum of its units",
            [Column("$/MW-day UCAP"), *map(_fine, ("Sum of the units", "The whole", "Difference"))],
            rows,
            "The sum prices each unit alone, and weighs it by its UCAP. The whole adds up their net charges "
            "in each simulated year, and prices that. The stop-loss holds for each unit.",
        )

    def premiums(self) -> Table:
        def row(name: str, mw: Decimal, found: dict[str, Any]) -> list[Any]:
            figures = [found[key] for key in ("mean", "extreme", "risk_premium", "cpqr", "cpqr_error")]
            return [name, mw, *figures, to_cents(mw * Decimal(found["risk_premium"]))]

        rows = [row(member.name, member.ucap_mw, found) for member, found in self.units]
        columns = [
            Column("Resource"),
            quantity("MW UCAP", 3),
            *map(_fine, ("Mean", "Extreme", "Risk premium")),
        ]
        columns += [price("CPQR"), price("Standard error"), price("Premium a day")]
        total = ["Sum of the units", self.ucap_mw, None, None, self.result["summed_premium"], None, None]
        return Table(
            "Each unit priced alone",
            columns,
            [*rows, [*total, sum(each[-1] for each in rows)]],
            "In $/MW-day UCAP, from the same simulated years. The standard error is the CPQR's. "
            "The premium a day is MW × risk premium.",
            ends_in_total=True,
        )

    def unit_inputs(self) -> Table:
        outputs = [each["expected_output"] for each in self.result.get("units", ())]
        rows = []
        for member, facts, output in zip_longest(self.recipe.members, self._facts, outputs):
            own = " · ".join(f"{label}: {text}" for label, text in facts if (label, text) not in self.inputs)
            rows.append([member.name, member.icap_mw, member.ucap_factor, output, own])
        figures = count("MW ICAP"), count("UCAP factor"), quantity("Expected output", 2)
        return Table(
            "Each unit's own inputs",
            [Column("Resource"), *figures, Column("Other inputs")],
            rows,
            "MW ICAP is the seller's position in the auction, and MW UCAP is that times the factor. "
            "Expected output is in assessed hours, for each MW of UCAP.",
        )

    def left_out(self) -> Table:
        return Table("Not in this portfolio", [Column("Resource"), Column("Why")], self.recipe.left_out)

    def tables(self) -> list[Table]:
        results = [self.comparison(), self.premiums()] if self.result else []
        shared = Table("Inputs that the units share", [Column("Input"), Column("Value")], self.inputs)
        return [each for each in (*results, self.left_out(), self.unit_inputs(), shared) if each.rows]

    def caveats(self) -> list[str]:
        """Each once, with the units that it is about."""
        if not self.result:
            return []
        about = defaultdict(list)
        for member, found in self.units:
            for text in dict.fromkeys(found["caveats"]):
                about[text].append(member.name)

        def line(text: str, names: list[str]) -> str:
            if len(names) == len(self.recipe.members):
                return text
            others = f" and {number(len(names) - _MOST_NAMED)} more" if len(names) > _MOST_NAMED else ""
            return f"{', '.join(names[:_MOST_NAMED])}{others}: {text}"

        return [_OWN_DRAWS, *(line(text, names) for text, names in about.items())]
