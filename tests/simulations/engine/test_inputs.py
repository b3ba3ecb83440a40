import json
import math
import pickle
from dataclasses import asdict, replace
from decimal import Decimal

import numpy as np
import pytest

from simulations.engine import MAX_OUTPUTS, MAX_STORMS, MAX_YEARS, BadInput, Profile, Settings
from tests.simulations.engine.profiles import RATE, THERMAL, WIND, storm

SETTINGS, RANGE, STORM = Settings(RATE), THERMAL.ranges[1], THERMAL.storms[0]


@pytest.mark.parametrize(
    ("valid", "field", "value"),
    [
        *[(SETTINGS, "charge_rate", bad) for bad in (-1, math.nan, math.inf, None, "5", True, 10**400)],
        (SETTINGS, "method", "daily"),
        (SETTINGS, "extreme", "worst"),
        (SETTINGS, "stop_loss", Decimal("sNaN")),
        (SETTINGS, "tax_rate", 21),
        (SETTINGS, "percentile", 0.95),
        (SETTINGS, "percentile", 100),
        (SETTINGS, "rate_days", 0),
        (SETTINGS, "years", 20_000),
        (Settings(RATE, "hourly"), "years", MAX_YEARS + 1),
        (SETTINGS, "repeats", 1),
        (SETTINGS, "trials", 2.5),
        (SETTINGS, "seed", -1),
        (RANGE, "high_f", 10),
        (RANGE, "pah_probability", 1.1),
        (RANGE, "balancing_mean", None),
        (RANGE, "balancing_mean", 78),
        (RANGE, "outputs", (0.5, math.nan)),
        (RANGE, "outputs", range(MAX_OUTPUTS + 1)),
        (STORM.hours[0], "hours", 1.5),
        (STORM, "start", "January"),
        (STORM, "hours", ()),
        (STORM, "max_f", -5),
        (THERMAL, "ranges", ()),
        (THERMAL, "ranges", (*THERMAL.ranges, RANGE)),
        (THERMAL, "storms", (storm((18, 1, 0.8)),)),
        (THERMAL, "storms", (STORM,) * (MAX_STORMS + 1)),
        (THERMAL, "covered_years", 0),
    ],
    ids=lambda value: value if isinstance(value, str) else type(value).__name__,
)
def test_bad_input_names_its_field(valid, field, value):
    with pytest.raises(BadInput, match=field) as caught:
        replace(valid, **{field: value})
    assert list(caught.value.problems) == [field]


def test_problems_come_together_and_survive_pickling():
    with pytest.raises(BadInput) as caught:
        Settings(-1, trials=0)
    assert list(pickle.loads(pickle.dumps(caught.value)).problems) == ["charge_rate", "trials"]


def test_inputs_round_trip_through_json():
    settings = Settings(Decimal("3366.27"), years=np.int64(20), stop_loss=np.float32(5), seed=2**63 - 1)
    assert Settings(**json.loads(json.dumps(asdict(settings)))) == settings
    assert (settings.charge_rate, settings.seed) == (3366.27, 2**63 - 1)
    assert Profile.from_record(json.loads(json.dumps(WIND.to_record()))) == WIND
    assert replace(RANGE, outputs=np.array([1, 0])).outputs == (1, 0)


@pytest.mark.parametrize("record", [{}, None, {"ranges": [{"hours": 1}]}])
def test_a_damaged_record_is_refused(record):
    with pytest.raises(BadInput, match="stored profile"):
        Profile.from_record(record)
