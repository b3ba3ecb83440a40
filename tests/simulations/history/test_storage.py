"""Stored histories are kept for good, so format 1 is written out here and must always load."""

import json
import struct
import zlib

import pytest

from simulations.history import Emergencies, Outages, Output, Weather

HOURLY = {"hours": [7, 9]}
EVENTS = {"starts": [60], "ends": [90]}


@pytest.mark.parametrize(
    ("kind", "name", "arrays", "values"),
    [
        (Weather, "weather", {**HOURLY, "fahrenheit": [1.5, -2.0]}, {}),
        (Output, "output", {**HOURLY, "mw": [1.5, 0.0]}, {}),
        (Outages, "outages", {**EVENTS, "lost": [0.5]}, {"cover": [0, 100]}),
        (
            Emergencies,
            "emergencies",
            {**EVENTS, "ratios": [0.8]},
            {"event_areas": [["RTO"]], "event_actions": ["a"], "cover": None},
        ),
    ],
)
def test_format_1(kind, name, arrays, values):
    layout, body = [], b""
    for key, numbers in arrays.items():
        if isinstance(numbers[0], int):
            steps = [b - a for a, b in zip([0, *numbers], numbers, strict=False)]
            layout.append([key, "<i8", len(steps)])
            body += struct.pack(f"<{len(steps)}q", *steps)
        else:
            layout.append([key, "<f8", len(numbers)])
            body += struct.pack(f"<{len(numbers)}d", *numbers)
    head = json.dumps({"arrays": layout, "values": {**values, "report": {"facts": [], "warnings": []}}})
    loaded = kind.from_bytes(f"msoc-history {name} 1\n".encode() + zlib.compress(f"{head}\n".encode() + body))
    assert {key: getattr(loaded, key).tolist() for key in arrays} == arrays
    assert {key: getattr(loaded, key) for key in values} == values
