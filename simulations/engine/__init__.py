"""The CPQR simulation, in NumPy alone. docs/cpqr.md has the formulas."""

from .checks import BadInput
from .expectation import Expected, expect
from .inputs import EXTREMES, METHODS, Profile, Range, Settings, Storm, StormHour
from .limits import (
    DEFAULT_YEARS,
    MAX_DRAWS,
    MAX_OUTCOMES,
    MAX_OUTPUTS,
    MAX_RANGES,
    MAX_REPEATS,
    MAX_SEED,
    MAX_STORM_HOURS,
    MAX_STORMS,
    MAX_TRIALS,
    MAX_YEARS,
)
from .performance import PERFORMANCE_MODELS, output_warning, running_output, under_model
from .portfolio import Holding, PortfolioResult, simulate_portfolio
from .result import PERCENTILES, Result
from .run import ENGINE_VERSION, check_run, compare, simulate
from .storm import replay

__all__ = [
    "DEFAULT_YEARS",
    "ENGINE_VERSION",
    "EXTREMES",
    "MAX_DRAWS",
    "MAX_OUTCOMES",
    "MAX_OUTPUTS",
    "MAX_RANGES",
    "MAX_REPEATS",
    "MAX_SEED",
    "MAX_STORMS",
    "MAX_STORM_HOURS",
    "MAX_TRIALS",
    "MAX_YEARS",
    "METHODS",
    "PERCENTILES",
    "PERFORMANCE_MODELS",
    "BadInput",
    "Expected",
    "Holding",
    "PortfolioResult",
    "Profile",
    "Range",
    "Result",
    "Settings",
    "Storm",
    "StormHour",
    "check_run",
    "compare",
    "expect",
    "output_warning",
    "replay",
    "running_output",
    "simulate",
    "simulate_portfolio",
    "under_model",
]
