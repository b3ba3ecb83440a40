"""A finished run as tables. The page, the PDF, the CSV and the letter all read these."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from typing import Any

from msoc_review.core.templatetags.ui import fixed, money, number, percent
from msoc_review.tables.writing import Value
from simulations.engine import DEFAULT_YEARS, output_warning
from simulations.engine.expectation import mean_output
from simulations.history.outage_classes import class_name
from simulations.models import HistoryKind, Run
from simulations.recipe import DRAWN, has_own_output, model_of

METHOD_NAMES = {"two_stage": "Two-stage", "hourly": "Hourly", "storm": "Storm"}
MODEL_NAMES = {
    "slides": "Slides",
    "accredited": "Accredited",
    "installed": "Installed",
    DRAWN: "Drawn output",
}
MODEL_MEANINGS = {
    "slides": "a running unit delivers its UCAP",
    "accredited": "a running unit delivers its ICAP, and outages are scaled to fit its UCAP factor",
    "installed": "a running unit delivers its ICAP, and outages are not scaled",
}
_EXTREMES = (75, 90, 95, 97.5, 99, 99.9)
_RISK_COSTS = (0.05, 0.10, 0.15, 0.20, 0.25)
PROFILE_COLUMNS = (
    "low_f",
    "high_f",
    "hours",
    "pah_probability",
    "outage_probability",
    "balancing_mean",
    "balancing_sd",
)
_UNIT = "$/MW-day UCAP"
_STATISTICS = (
    "mean",
    "mean_error",
    "sd",
    "extreme",
    "extreme_error",
    "tail_mean",
    "risk_premium",
    "cpqr",
    "cpqr_error",
)


def _result(run: Run) -> dict[str, Any]:
    assert run.result
    return dict(run.result)


def chosen(run: Run) -> dict[str, Any]:
    return dict(
        next(each for each in _result(run)["methods"] if each["method"] == run.recipe["settings"]["method"])
    )


def tail_name(run: Run) -> str:
    return f"Mean of the worst {number(100 - run.recipe['settings']['percentile'])}%"


def extreme_name(run: Run) -> str:
    settings = run.recipe["settings"]
    if settings["extreme"] == "tail_mean":
        return tail_name(run)
    return f"Percentile {number(settings['percentile'])}"


def tails(run: Run, result: dict[str, Any], *percentiles: float) -> dict[str, float]:
    """These percentiles and the run's own, in order, and then the tail mean."""
    levels = sorted({*percentiles, run.recipe["settings"]["percentile"]})
    named = {f"Percentile {number(level)}": result["percentiles"][f"{level:.15g}"] for level in levels}
    return named | {tail_name(run): result["tail_mean"]}


def risk_costs(run: Run) -> list[float]:
    return sorted({*_RISK_COSTS, run.recipe["settings"]["risk_cost"]})


def method_name(run: Run) -> str:
    return METHOD_NAMES[run.recipe["settings"]["method"]] if run.recipe else ""


def model_name(run: Run) -> str:
    if not run.recipe:
        return ""
    model = model_of(run.recipe)
    if not has_own_output(run.recipe):
        return MODEL_NAMES[model]
    return "Accredited, with output set by hand" if model == "accredited" else "Output set by hand"


def expected_output(run: Run) -> float | None:
    """From the stored profile, which the runs of every release have."""
    ranges = (
        (row["hours"] * row["pah_probability"], row["outage_probability"], row["mean_output"])
        for row in _result(run)["profile"]
    )
    return mean_output(ranges, run.recipe["settings"]["available_output"])


def caveats(run: Run) -> list[str]:
    return [*_result(run)["warnings"], *_result(run)["notes"]]


def draws_output(run: Run) -> bool:
    return model_of(run.recipe) == DRAWN


def range_name(row: dict[str, Any]) -> str:
    low, high = row["low_f"], row["high_f"]
    if low is None:
        return "All" if high is None else f"≤ {number(high)}"
    return f"> {number(low)}" if high is None else f"{number(low)} to {number(high)}"


def inputs(run: Run) -> list[tuple[str, str]]:
    recipe, settings = run.recipe, run.recipe["settings"]
    sources = [
        (
            HistoryKind(kind).label,
            f"{source['name']}{' (synthetic)' if source['is_synthetic'] else ''}, SHA-256 "
            f"{source['sha256'][:12]}…",
        )
        for kind, source in recipe["sources"].items()
    ]
    bonus = settings["charge_rate"] if settings["bonus_rate"] is None else settings["bonus_rate"]
    counts = [f"{number(settings['years'] or DEFAULT_YEARS[settings['method']])} years"]
    if settings["method"] == "two_stage":
        counts += [f"{number(settings['repeats'])} repeats", f"{number(settings['trials'])} trials"]
    meaning = None if has_own_output(recipe) else MODEL_MEANINGS.get(model_of(recipe))
    output = expected_output(run) if run.result else None
    facts = [
        ("Method", f"{METHOD_NAMES[settings['method']]}: {', '.join(counts)}"),
        ("Performance model", f"{model_name(run)}: {meaning}" if meaning else model_name(run)),
        *sources,
        ("Zone", recipe["zone"]),
        ("Outage class", class_name(recipe["outage_class"] or "")),
        ("Actions left out", ", ".join(recipe["leave_out"])),
        ("Charge rate (PPR)", f"{money(settings['charge_rate'])}/MWh"),
        ("Bonus rate (CPBR)", f"{money(bonus)}/MWh"),
        ("Stop-loss", "None" if settings["stop_loss"] is None else f"{money(settings['stop_loss'])}/MW-year"),
        (
            "Output when available",
            "Drawn from history"
            if draws_output(run)
            else f"{number(settings['available_output'], 4)} × UCAP",
        ),
        ("Expected output", "" if output is None else f"{fixed(output, 2)} × UCAP in assessed hours"),
        ("UCAP factor", number(recipe["ucap_factor"]) if recipe["ucap_factor"] else ""),
        ("UCAP", f"{number(recipe['ucap_mw'], 3)} MW" if recipe["ucap_mw"] else ""),
        ("Extreme value", extreme_name(run)),
        ("Risk cost", percent(settings["risk_cost"])),
        ("Tax rate", percent(settings["tax_rate"])),
        ("Days in the year", str(settings["rate_days"])),
        ("Seed", str(settings["seed"])),
        ("Engine version", run.engine_version),
    ]
    return [(label, text) for label, text in facts if text]


def sensitivity(run: Run) -> list[tuple[str, list[float]]]:
    """CPQR for each choice of extreme value and of risk cost."""
    result = chosen(run)
    return [
        (name, [result["mean"] + cost * (value - result["mean"]) for cost in risk_costs(run)])
        for name, value in tails(run, result, *_EXTREMES).items()
    ]


def _percentages(row: dict[str, Any]) -> dict[str, float]:
    return {f"{name}_percent": 100 * row[f"{name}_probability"] for name in ("pah", "outage")}


def context(run: Run) -> dict[str, Any]:
    result, factor = _result(run), run.recipe["ucap_factor"]
    return {
        "chosen": chosen(run),
        "extreme_name": extreme_name(run),
        "expected_output": (output := expected_output(run)),
        "output_warning": output_warning(output),
        "icap_cpqr": chosen(run)["cpqr"] * factor if factor else None,
        "methods": [
            (METHOD_NAMES[each["method"]], each | {"tails": tails(run, each, 99)})
            for each in result["methods"]
        ],
        "tail_names": list(tails(run, chosen(run), 99)),
        "storms": [(datetime.fromisoformat(storm["start"]), storm) for storm in result["storms"]],
        "caveats": caveats(run),
        "ranges": [(range_name(row), row | _percentages(row)) for row in result["profile"]],
        "has_output": draws_output(run),
        "sensitivity": sensitivity(run),
        "risk_costs": risk_costs(run),
    }


def _cell(value: float | None) -> Value:
    return None if value is None else Decimal(str(value))


def profile_table(run: Run) -> tuple[list[str], list[list[Value]]]:
    """Wind and solar have no outage rate. A 0 there would be read back as a unit that never fails."""
    swap = {"outage_probability": "mean_output"} if draws_output(run) else {}
    columns = [swap.get(name, name) for name in PROFILE_COLUMNS]
    return columns, [[_cell(row[name]) for name in columns] for row in _result(run)["profile"]]


def result_rows(run: Run) -> Iterator[list[Value]]:
    """Section, name, detail, value and unit."""
    for label, text in inputs(run):
        yield ["input", label, None, text, None]
    for kind, source in run.recipe["sources"].items():
        yield ["input", HistoryKind(kind).label, "SHA-256", source["sha256"], None]
    yield ["result", "expected_output", None, _cell(output := expected_output(run)), "MW for each MW of UCAP"]
    for text in filter(None, [output_warning(output), *caveats(run)]):
        yield ["note", None, None, text, None]
    for each in _result(run)["methods"]:
        for name in _STATISTICS:
            yield ["result", name, each["method"], _cell(each[name]), _UNIT]
        for name, value in each["percentiles"].items():
            yield ["result", f"percentile_{name}", each["method"], _cell(value), _UNIT]
    for name, values in sensitivity(run):
        for cost, value in zip(risk_costs(run), values, strict=True):
            yield ["sensitivity", name, f"risk cost {percent(cost)}", _cell(value), _UNIT]
    for storm in _result(run)["storms"]:
        yield ["storm", storm["start"], "assessed", _cell(storm["hours"]), "hours"]
        yield ["storm", storm["start"], "owed if out throughout", _cell(storm["per_mw_day"]), _UNIT]
    histogram = chosen(run)["histogram"]
    for edge, share in zip(histogram["edges"], histogram["shares"], strict=False):
        yield ["distribution", f"from, in {_UNIT}", _cell(edge), _cell(share), "share of outcomes"]
