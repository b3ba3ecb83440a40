"""Running one method, or all of them."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from . import hourly, storm, two_stage
from .checks import BadInput
from .inputs import METHODS, Profile, Settings
from .limits import DEFAULT_REPEATS, DEFAULT_TRIALS, MAX_DRAWS
from .result import Result
from .sampling import Progress, part
from .summary import summarise

# Raise it whenever the same inputs and seed would give another result.
ENGINE_VERSION = "2"
# Version 1 summed the squares behind two_stage's sd in sorted order. All else is the same, bit for bit.
FIRST_VERSION = "1"

_METHODS = {"two_stage": two_stage, "hourly": hourly, "storm": storm}


def check_run(profile: Profile, settings: Settings) -> None:
    """Refuse, without drawing anything, a profile and settings that are valid apart but not together."""
    if settings.method == "storm" and profile.covered_years is None:
        raise BadInput({"method": "The storm method needs an emergency log, and this profile has none."})
    draws = _METHODS[settings.method].expected_draws(profile, settings)
    if draws > MAX_DRAWS:
        field = "trials" if settings.method == "two_stage" else "years"
        message = f"This run needs about {draws:,.0f} draws, and the limit is {MAX_DRAWS:,}."
        raise BadInput({field: f"{message} Use fewer {field}."})


def simulate(
    profile: Profile, settings: Settings, progress: Progress | None = None, *, version: str = ENGINE_VERSION
) -> Result:
    """`progress` is called often, with 0..1. Whatever it raises ends the run.

    An earlier `version` repeats a run of that version.
    """
    if version not in (FIRST_VERSION, ENGINE_VERSION):
        raise BadInput({"version": f"The engine has no version {version!r}."})
    check_run(profile, settings)
    progress = progress or _ignore
    progress(0.0)
    rng = np.random.Generator(np.random.PCG64(settings.seed))
    sample = _METHODS[settings.method].sample(rng, profile, settings, part(progress, 0, 0.9))
    result = summarise(sample, settings, part(progress, 0.9, 1), sort_all=version == FIRST_VERSION)
    progress(1.0)
    return result


def compare(
    profile: Profile, settings: Settings, progress: Progress | None = None, *, version: str = ENGINE_VERSION
) -> dict[str, Result]:
    """The chosen method as set, and each other one that this profile allows at its default size."""
    check_run(profile, settings)
    runs = []
    for method in METHODS:
        run = settings
        if method != settings.method:
            run = replace(settings, method=method, years=None, repeats=DEFAULT_REPEATS, trials=DEFAULT_TRIALS)
        with suppress(BadInput):
            check_run(profile, run)
            runs.append(run)
    progress = progress or _ignore
    return {
        run.method: simulate(
            profile, run, part(progress, index / len(runs), (index + 1) / len(runs)), version=version
        )
        for index, run in enumerate(runs)
    }


def _ignore(done: float) -> None:
    pass
