"""The `cpqr` command's files and flags, to a profile and settings."""

import hashlib
import secrets
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from msoc_review.tables.clocks import EASTERN
from msoc_review.tables.files import load
from msoc_review.tables.problems import BadTable, grouped
from offers.commands.cpqr_options import flag
from offers.parameters import shipped
from offers.rules import ParameterSet
from offers.rules.simulation_inputs import areas_of, rates_for
from offers.sheets.parameters import read_figures
from simulations import history
from simulations.engine import BadInput, Profile, Settings, running_output, under_model
from simulations.engine.performance import SCALED_NOTE

_SETTINGS = (
    *("charge_rate", "bonus_rate", "stop_loss", "rate_days", "tax_rate", "available_output"),
    *("method", "percentile", "risk_cost", "years", "repeats", "trials", "seed"),
)
_SEEDS = 2**32  # Short enough to type, and exact in any JSON reader.


def draws_output(profile: Profile) -> bool:
    return any(row.outputs for row in profile.ranges)


@dataclass
class Inputs:
    """Gathers every error and warning, and what was read."""

    options: Namespace
    errors: list[str]
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    sources: dict[str, dict[str, Any]] = field(default_factory=dict)
    parameters: ParameterSet = field(default_factory=shipped)  # With --parameters, once the rates are read.

    def refuse(self, error: BadInput) -> None:
        self.errors += [f"{flag(name)}: {message}" for name, message in error.problems.items()]

    @property
    def factor(self) -> float | None:
        return float(self.options.ucap_factor) if self.options.ucap_factor else None

    @property
    def model(self) -> str:
        return self.options.performance or ("installed" if self.factor else "slides")

    def fitted(self, profile: Profile) -> Profile:
        """The profile under the performance model."""
        if draws_output(profile):
            if self.options.performance:
                self.warnings.append("--performance has no effect on a unit whose output is drawn.")
            return profile
        if self.model == "accredited":
            self.notes.append(SCALED_NOTE)
        return under_model(profile, self.model, self.factor)

    def settings(self) -> Settings | None:
        options = self.options
        values: dict[str, Any] = {"seed": secrets.randbelow(_SEEDS), **self._rates()}
        if options.ucap_factor and not options.output:
            values["available_output"] = running_output(self.model, options.ucap_factor)
        values |= {name: value for name in _SETTINGS if (value := getattr(options, name)) is not None}
        values.setdefault("charge_rate", 0)  # Its lack is reported, and the other values are still checked.
        values["extreme"] = "tail_mean" if options.tail_mean else "percentile"
        try:
            return Settings(**values)
        except BadInput as error:
            self.refuse(error)
            return None

    def _rates(self) -> dict[str, Any]:
        options, parameters = self.options, shipped()
        if options.parameters:
            try:
                figures, warnings = read_figures(options.parameters, parameters)
            except BadTable as error:
                self.errors += [f"{options.parameters}: {problem}" for problem in grouped(error.errors)]
                return {}
            self.warnings += [f"{options.parameters}: {problem}" for problem in grouped(warnings)]
            parameters = self.parameters = parameters.overridden_by(figures)
        if not (options.delivery_year and options.zone):
            return {}
        rates = rates_for(parameters, options.delivery_year, options.zone, options.assumed_bra_price)
        missing = f"Not on file: {'; '.join(rates.missing)}."
        if rates.charge_rate is None and options.charge_rate is None:
            self.errors.append(f"The charge rate is unknown. {missing} Give --charge-rate or --parameters.")
        elif rates.stop_loss is None and options.stop_loss is None:
            self.warnings.append(f"No stop-loss applies. {missing} Give --assumed-bra-price or --stop-loss.")
        if rates.is_provisional:
            self.warnings.append("The rates rest on provisional figures.")
        known = {name: getattr(rates, name) for name in ("charge_rate", "stop_loss", "rate_days")}
        return {name: value for name, value in known.items() if value is not None}

    def profile(self) -> Profile | None:
        options = self.options
        ready = self._read("profile", options.profile and [options.profile], history.read_profile)
        read_weather = partial(
            history.read_weather,
            tz=options.temperature_tz,
            unit=options.temperature_unit,
            series=options.temperature_series,
        )
        weather = self._read("temperature", options.temperature, read_weather)
        read_log = partial(
            history.read_emergencies, cover=options.emergencies_cover, areas=self.parameters.added_ldas
        )
        log = self._read("emergencies", options.emergencies, read_log)
        outages = None
        if options.icap_mw:
            read = partial(
                history.read_outages,
                icap_mw=float(options.icap_mw),
                cover=options.outages_cover,
                series=options.outages_series,
            )
            outages = self._read("outages", options.outages, partial(self._or_eastern, "outages_tz", read))
        read_output = partial(history.read_output, series=options.output_series)
        output = self._read("output", options.output, partial(self._or_eastern, "output_tz", read_output))
        if self.errors:
            return None
        if isinstance(ready, history.ProfileFile):
            return self.fitted(ready.profile)
        try:
            built = history.build_profile(
                weather,
                log,
                areas=areas_of(self.parameters, options.zone),
                outage_class=options.outage_class,
                outages=outages,
                output=output,
                ucap_mw=options.ucap_mw and float(options.ucap_mw),
                leave_out=options.leave_out or (),
            )
        except history.BadHistory as error:
            self.errors += error.messages
            return None
        self.notes += built.notes
        self.warnings += [*built.warnings, history.HISTORY_WARNING]
        return self.fitted(built.profile)

    def _read(
        self, name: str, paths: Sequence[Path] | None, read: Callable[[list[history.File]], Any]
    ) -> Any:
        files = []
        for path in paths or ():
            try:
                files.append(history.File(str(path), load(path)))
            except BadTable as error:
                self.errors.append(f"{path}: {error}")
        try:
            result = read(files) if files else None
        except history.BadHistory as error:
            self.errors += error.messages
            asked = sorted(error.fields) if isinstance(error, history.Question) else []
            if asked:
                self.errors.append(f"Answer with {' and '.join(flag(f'{name}_{each}') for each in asked)}.")
            return None
        if result:
            self.warnings += result.report.warnings
            hashes = [{"name": file.name, "sha256": hashlib.sha256(file.data).hexdigest()} for file in files]
            self.sources[name] = {"files": hashes, "facts": dict(result.report.facts)}
        return result

    def _or_eastern(self, option: str, read: Callable[..., Any], files: list[history.File]) -> Any:
        """A PJM unit's records are usually on PJM's clock, and the command says when it relies on that."""
        try:
            return read(files, tz=getattr(self.options, option))
        except history.Question as question:
            if "tz" not in question.fields:
                raise
            result = read(files, tz=EASTERN.key)
        self.warnings.append(
            f"{', '.join(file.name for file in files)}: Times with no stated clock were read as "
            f"Eastern prevailing time. If that is wrong, give {flag(option)}."
        )
        facts = result.report.facts
        facts[:] = [(label, text.replace("as given", "assumed")) for label, text in facts]
        return result
