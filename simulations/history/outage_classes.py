"""Published forced outage rates by temperature, for each class of unit."""

import tomllib
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from .series_table import Floats

_CURVES = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))

OUTAGE_CLASSES: Mapping[str, tuple[float, ...]] = {
    name: tuple(rates) for name, rates in _CURVES["rates"].items()
}


def class_name(outage_class: str) -> str:
    """As it reads in a sentence."""
    return outage_class.replace("_", " ").replace("psh", "pumped storage")


def class_rate(outage_class: str, fahrenheit: Floats) -> Floats:
    """Interpolated, and flat beyond the curve's ends."""
    return np.interp((fahrenheit - 32) / 1.8, _CURVES["celsius"], OUTAGE_CLASSES[outage_class])
