"""Default and greatest sizes. The limits hold one run to about a minute and well under 300 MB."""

HOURS_PER_YEAR = 8760

DEFAULT_YEARS = {"two_stage": 500, "hourly": 100_000, "storm": 200_000}
DEFAULT_REPEATS = 1000
DEFAULT_TRIALS = 1000

MAX_YEARS = 1_000_000
MAX_REPEATS = 20_000
MAX_TRIALS = 100_000
MAX_OUTCOMES = 10_000_000  # years × repeats, for two_stage
MAX_DRAWS = 1_000_000_000  # expected assessed hours that must be worked out one by one
MAX_SEED = 2**63 - 1

MAX_RANGES = 100
MAX_OUTPUTS = 1_000_000  # over all ranges
MAX_HOLDINGS = 300  # in one portfolio
MAX_STORMS = 2000
MAX_STORM_HOURS = 100_000  # over all storms

# Values worked on at a time: they stay in the processor's cache, and progress is reported between blocks.
# The order of draws depends on it, so changing it needs a new ENGINE_VERSION.
BLOCK = 65_536
