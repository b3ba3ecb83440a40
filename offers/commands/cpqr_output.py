"""A finished `cpqr` run, as JSON or as tables."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from statistics import fmean
from typing import Any

from msoc_review.tables.clocks import EASTERN
from msoc_review.tables.terminal import aligned_lines, printable
from offers.commands.cpqr_inputs import Inputs, draws_output
from simulations.engine import ENGINE_VERSION, Expected, Profile, Range, Result, Settings, expect, replay
from simulations.history.profile_file import COLUMNS
from simulations.history.ranges import range_name

_FIGURES = (
    *("mean", "sd", "extreme", "risk_premium", "cpqr", "mean_error", "extreme_error", "cpqr_error"),
    *("tail_mean", "percentiles", "stop_loss_share", "outcomes"),
)


@dataclass(frozen=True, slots=True)
class Finished:
    inputs: Inputs
    profile: Profile
    settings: Settings
    results: dict[str, Result]

    @property
    def result(self) -> Result:
        return self.results[self.settings.method]

    @property
    def expected(self) -> Expected:
        return expect(self.profile, self.settings, self.result)

    @property
    def model(self) -> str | None:
        return None if draws_output(self.profile) else self.inputs.model

    @property
    def cpqr_icap(self) -> float | None:
        factor = self.inputs.options.ucap_factor
        return self.result.cpqr * float(factor) if factor else None


def _figures(result: Result) -> dict[str, Any]:
    return {name: getattr(result, name) for name in _FIGURES}


def _range_record(row: Range) -> dict[str, Any]:
    record = {each.name: getattr(row, each.name) for each in COLUMNS}
    return record | {"mean_output": fmean(row.outputs)} if row.outputs else record


def as_json(run: Finished) -> Iterator[str]:
    settings = run.settings
    record = {
        **_figures(run.result),
        "cpqr_icap": run.cpqr_icap,
        "method": settings.method,
        "performance": run.model,
        "expected_output": run.expected.output,
        "seed": settings.seed,
        "profile": [_range_record(row) for row in run.profile.ranges],
        "methods": {method: _figures(result) for method, result in run.results.items()},
        "storms": replay(run.profile, settings),
        "settings": asdict(settings) | {"bonus_rate": settings.paid_bonus_rate, "years": settings.year_count},
        "sources": run.inputs.sources,
        "notes": run.inputs.notes,
        "engine_version": ENGINE_VERSION,
    }
    yield json.dumps(record, indent=2, allow_nan=False) + "\n"


def as_table(run: Finished) -> Iterator[str]:
    result, settings = run.result, run.settings
    yield f"CPQR: {result.cpqr:z,.2f} $/MW-day UCAP, by {settings.method} (seed {settings.seed})\n"
    yield (
        f"  = mean {result.mean:z,.2f} + {settings.risk_cost * 100:g}% × "
        f"(extreme value {result.extreme:z,.2f} − mean), before rounding. Charges are positive.\n"
    )
    if run.cpqr_icap is not None:
        yield f"  In ICAP terms: {run.cpqr_icap:z,.2f} $/MW-day\n"
    if (output := run.expected.output) is not None:
        yield f"  Expected output in assessed hours: {output:z,.2f} MW for each MW of UCAP\n"
    yield from _section("Yearly net charges, $/MW-day UCAP", ["", *run.results], _method_rows(run))
    if storms := replay(run.profile, settings):
        header = ["Start (Eastern)", "Hours", "Low °F", "High °F", "$/MW", "$/MW-day"]
        yield from _section(
            "Past storms: what a unit that is out throughout would owe", header, map(_storm_row, storms)
        )
    performance = "Output / UCAP" if run.inputs.options.output else "Outage"
    header = ["Temperature", "Hours", "Emergency", performance, "Balancing ratio", "Its sd"]
    yield from _section("Profile", header, _profile_rows(run.profile))
    yield from (f"{printable(note)}\n" for note in run.inputs.notes)
    yield from _facts("Settings", _settings(run))
    for name, source in run.inputs.sources.items():
        yield from _facts(
            name.capitalize(), {"Files": ", ".join(f["name"] for f in source["files"])} | source["facts"]
        )


def _section(title: str, header: list[str], rows: Iterator[Sequence[str]]) -> Iterator[str]:
    yield f"\n{title}\n"
    yield from aligned_lines(header, rows, right=header[1:])


def _facts(title: str, facts: dict[str, str]) -> Iterator[str]:
    yield f"\n{title}\n"
    yield from (f"  {label:<19}{printable(text)}\n" for label, text in facts.items())


def _method_rows(run: Finished) -> Iterator[list[str]]:
    level, results = f"{run.settings.percentile:g}", run.results.values()
    extreme = "tail mean" if run.settings.extreme == "tail_mean" else f"percentile {level}"
    for label, values in (
        ("Mean", [each.mean for each in results]),
        ("  standard error", [each.mean_error for each in results]),
        ("Standard deviation", [each.sd for each in results]),
        (f"Extreme value ({extreme})", [each.extreme for each in results]),
        ("  standard error", [each.extreme_error for each in results]),
        ("Percentile 99", [each.percentiles["99"] for each in results]),
        (f"Tail mean, beyond percentile {level}", [each.tail_mean for each in results]),
        ("Risk premium", [each.risk_premium for each in results]),
        ("CPQR", [each.cpqr for each in results]),
        ("  standard error", [each.cpqr_error for each in results]),
    ):
        yield [label, *(f"{value:z,.2f}" for value in values)]
    if run.settings.stop_loss is not None:
        yield ["Years at the stop-loss", *(f"{each.stop_loss_share:.2%}" for each in results)]
    yield ["Outcomes", *(f"{each.outcomes:,}" for each in results)]


def _storm_row(storm: dict[str, Any]) -> list[str]:
    return [
        f"{datetime.fromisoformat(storm['start']).astimezone(EASTERN):%Y-%m-%d %H:%M}",
        f"{storm['hours']:,.2f}",
        *(f"{storm[name]:z.1f}" for name in ("min_f", "max_f")),
        *(f"{storm[name]:,.2f}" for name in ("owed_per_mw", "per_mw_day")),
    ]


def _profile_rows(profile: Profile) -> Iterator[list[str]]:
    for row in profile.ranges:
        yield [
            range_name(row.low_f, row.high_f),
            f"{row.hours:,.0f}",
            f"{row.pah_probability:.3%}",
            f"{sum(row.outputs) / len(row.outputs):.3f}" if row.outputs else f"{row.outage_probability:.2%}",
            *("" if value is None else f"{value:.3f}" for value in (row.balancing_mean, row.balancing_sd)),
        ]


def _settings(run: Finished) -> dict[str, str]:
    settings = run.settings
    available = f"{settings.available_output:.4g} MW for each MW of UCAP"
    by_hand = "" if run.inputs.options.available_output is None else ", with output set by hand"
    return {
        "Charge rate": f"{settings.charge_rate:,.2f} $/MWh",
        "Bonus rate": f"{settings.paid_bonus_rate:,.2f} $/MWh",
        "Stop-loss": "None" if settings.stop_loss is None else f"{settings.stop_loss:,.2f} $/MW-year",
        "Performance model": f"{run.model or 'None'}{by_hand}",
        "Available output": "Drawn from the output record" if run.inputs.options.output else available,
        "Tax rate": f"{settings.tax_rate * 100:g}%",
        "Days in the rate": str(settings.rate_days),
        "Engine version": ENGINE_VERSION,
    }
