"""The `cpqr` command's flags. Values are parsed after argparse, so that one run lists every bad one."""

import argparse
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

from msoc_review.tables.clocks import parse_clock
from msoc_review.tables.spelling import Choice
from msoc_review.tables.values import BadValue, parse_fraction, parse_number, quoted
from offers.parameters import shipped
from offers.sheets.spellings import parse_delivery_year, zone_parser
from simulations.engine import METHODS, PERFORMANCE_MODELS
from simulations.history import OUTAGE_CLASSES

_FROM_HISTORY = ("temperature", "emergencies", "outage_class", "outages", "output", "leave_out")
_NEEDS = {
    "temperature_tz": "temperature",
    "temperature_unit": "temperature",
    "temperature_series": "temperature",
    "outages_series": "outages",
    "output_series": "output",
    "emergencies_cover": "emergencies",
    "outages": "icap_mw",
    "icap_mw": "outages",
    "outages_tz": "outages",
    "outages_cover": "outages",
    "output": "ucap_mw",
    "ucap_mw": "output",
    "output_tz": "output",
    "delivery_year": "zone",
    "assumed_bra_price": "delivery_year",
    "parameters": "delivery_year",
}
_CLASHES = (("output", "outages"), ("output", "outage_class"), ("output", "available_output"))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    files: dict[str, Any] = {"metavar": "FILE", "type": Path, "nargs": "+", "action": "extend"}
    period: dict[str, Any] = {"metavar": ("FIRST", "LAST"), "nargs": 2}
    add = parser.add_argument_group("the profile, ready-made or from history").add_argument
    add("--profile", metavar="FILE", type=Path, help="a row for each temperature range")
    add("--temperature", **files, help="NOAA GHCNh, LCD or ISD, Iowa Mesonet, Open-Meteo or a plain table")
    add("--temperature-tz", metavar="ZONE", help="such as America/New_York or -05:00, if a file has none")
    add("--temperature-unit", metavar="F|C", help="if a file states none")
    add("--temperature-series", metavar="NAME", help="the station or column, if a file has several")
    add("--emergencies", **files, help="the emergency log, in Eastern time")
    add("--emergencies-cover", **period, help="the log's first and last day (default: the weather's)")
    add("--leave-out", metavar="ACTION", nargs="+", action="extend", help="actions that do not count")
    add("--zone", help="the unit's zone, such as PECO")
    add = parser.add_argument_group("the unit").add_argument
    add("--outage-class", metavar="NAME", help=", ".join(OUTAGE_CLASSES))
    add("--outages", **files, help="GADS-style events; --outage-class fills in where they are thin")
    add("--icap-mw", metavar="MW", help="with --outages")
    add("--outages-tz", metavar="ZONE", help="(default: Eastern, with a warning)")
    add("--outages-cover", **period, help="the record's first and last day (default: its events')")
    add("--outages-series", metavar="NAME", help="the unit, if a file has several")
    add("--output", **files, help="hourly MW of a wind or solar unit")
    add("--ucap-mw", metavar="MW", help="with --output")
    add("--output-tz", metavar="ZONE", help="(default: Eastern, with a warning)")
    add("--output-series", metavar="NAME", help="the unit, fuel or column, if a file has several")
    add("--ucap-factor", metavar="FRACTION", help="for the performance model, and CPQR in ICAP terms")
    add(
        "--performance",
        metavar="|".join(PERFORMANCE_MODELS),
        help="the performance model (default: installed with --ucap-factor, or else slides)",
    )
    add("--available-output", metavar="RATIO", help="MW for each MW of UCAP (default: the model's)")
    add = parser.add_argument_group("rates").add_argument
    add("--charge-rate", metavar="RATE", help="$/MWh")
    add("--delivery-year", metavar="YEAR", help="with --zone, fills in the charge rate and the stop-loss")
    add("--assumed-bra-price", metavar="PRICE", help="$/MW-day, for the stop-loss until the BRA clears")
    add("--parameters", metavar="FILE", type=Path, help="figures that add to or override the shipped ones")
    add("--bonus-rate", metavar="RATE", help="$/MWh (default: the charge rate)")
    add("--stop-loss", metavar="AMOUNT", help="$/MW-year (default: the delivery year's, or none)")
    add("--rate-days", metavar="DAYS", help="(default: the delivery year's, or 365)")
    add("--tax-rate", metavar="FRACTION", help="(default: 0)")
    add = parser.add_argument_group("the simulation").add_argument
    add("--method", metavar="|".join(METHODS), help="(default: two_stage)")
    add("--percentile", metavar="NUMBER", help="of the extreme value (default: 95)")
    add("--tail-mean", action="store_true", help="take the mean beyond that percentile as the extreme value")
    add("--risk-cost", metavar="FRACTION", help="(default: 0.10)")
    add("--years", metavar="COUNT", help="(default: by method)")
    add("--repeats", metavar="COUNT", help="for two_stage (default: 1000)")
    add("--trials", metavar="COUNT", help="for two_stage (default: 1000)")
    add("--seed", metavar="NUMBER", help="(default: a new one, which is printed)")
    parser.add_argument("--format", choices=("table", "json"), default="table", help="(default: %(default)s)")


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _whole(text: str) -> int:
    digits = text.replace(",", "")
    if not (digits.isascii() and digits.isdigit() and len(digits) < 30):
        raise BadValue(f"{quoted(text)} is not a whole number of 0 or more.")
    return int(digits)


def _period(texts: list[str]) -> tuple[date, date]:
    try:
        first, last = map(date.fromisoformat, texts)
    except ValueError:
        raise BadValue("Give two days that exist, as in 2012-01-01 2021-12-31.") from None
    if last < first:
        raise BadValue("The last day is before the first.")
    return first, last


def _clock(text: str) -> str:
    parse_clock(text)
    return text


_PARSERS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("temperature_tz", "outages_tz", "output_tz"), _clock),
    **dict.fromkeys(("emergencies_cover", "outages_cover"), _period),
    **dict.fromkeys(("icap_mw", "ucap_mw"), partial(parse_number, above=0)),
    **dict.fromkeys(("charge_rate", "bonus_rate", "stop_loss", "available_output"), parse_number),
    **dict.fromkeys(("tax_rate", "risk_cost"), parse_fraction),
    **dict.fromkeys(("rate_days", "years", "repeats", "trials", "seed"), _whole),
    "temperature_unit": Choice("a unit", {"F": ("fahrenheit",), "C": ("celsius",)}),
    "zone": zone_parser(shipped()),
    "outage_class": Choice("an outage class", dict.fromkeys(OUTAGE_CLASSES, ())),
    "ucap_factor": partial(parse_fraction, minimum=Decimal("0.01")),
    "delivery_year": parse_delivery_year,
    "assumed_bra_price": partial(parse_number, minimum=0),
    "method": Choice("a method", dict.fromkeys(METHODS, ())),
    "performance": Choice("a performance model", dict.fromkeys(PERFORMANCE_MODELS, ())),
    "percentile": lambda text: parse_number(text.removesuffix("%")),
}


def parse_options(raw: argparse.Namespace) -> tuple[argparse.Namespace, list[str]]:
    """The typed options, in which a bad value is None, and every error."""
    given = {name for name, value in vars(raw).items() if value is not None}
    errors = _misfits(given)
    options = argparse.Namespace(**vars(raw))
    for name, parse in _PARSERS.items():
        try:
            setattr(options, name, parse(getattr(raw, name)) if name in given else None)
        except BadValue as error:
            setattr(options, name, None)
            errors.append(f"{flag(name)}: {error}")
    if options.performance in ("accredited", "installed") and not given & {"ucap_factor", "output"}:
        errors.append(f"--performance {options.performance} needs --ucap-factor.")
    return options, errors


def _misfits(given: set[str]) -> list[str]:
    errors = [f"{flag(a)} needs {flag(b)}." for a, b in _NEEDS.items() if a in given and b not in given]
    clashes = (*_CLASHES, *(("profile", name) for name in _FROM_HISTORY))
    errors += [f"{flag(a)} and {flag(b)} cannot be used together." for a, b in clashes if {a, b} <= given]
    if not given & {"profile", "temperature", "emergencies"}:
        errors.append("Give --profile, or --temperature with --emergencies.")
    elif "profile" not in given:
        absent = (name for name in ("temperature", "emergencies", "zone") if name not in given)
        errors += [f"A profile from history needs {flag(name)}." for name in absent]
        if not given & {"outage_class", "outages", "output"}:
            errors.append("Give --outage-class, --outages or --output.")
    if not given & {"charge_rate", "delivery_year"}:
        errors.append("Give --charge-rate, or --delivery-year with --zone.")
    return errors
