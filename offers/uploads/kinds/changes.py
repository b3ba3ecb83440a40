"""What a row changes, in words and amounts, for an upload's preview."""

from collections.abc import Callable, Mapping
from typing import Any

from msoc_review.core.templatetags.ui import money, number, percent
from offers.rules import Status, Technology


def _mw(value: Any) -> str:
    return f"{number(value)} MW"


def _yearly(value: Any) -> str:
    return f"{money(value)}/MW-year"


def _yes_or_no(value: Any) -> str:
    return "yes" if value else "no"


_COLUMNS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "net_eas": ("Net E&AS revenue", _yearly),
    "zonal_eas": ("Zonal net E&AS revenue", _yearly),
    "eford": ("EFORd", percent),
    "ucap_factor": ("UCAP factor", number),
    "class_rating": ("Class rating", number),
    "mopr_floor": ("Posted floor", lambda value: f"{money(value)}/MW-day"),
    "position_mw": ("Position", _mw),
    "code": ("Code", str),
    "technology": ("Technology", lambda value: Technology(value).label),
    "zone": ("Zone", str),
    "status": ("Status", lambda value: Status(value).label),
    "icap_mw": ("ICAP", _mw),
    "summer_mw": ("Summer limit", _mw),
    "winter_mw": ("Winter limit", _mw),
    "in_service_year": ("Year in service", str),
    "cleared_before": ("Cleared before", _yes_or_no),
    "retired": ("Retired", _yes_or_no),
    "lda": ("LDA", str),
    "environmentally_limited": ("Environmentally limited", _yes_or_no),
    "plant": ("Plant", str),
    "unit": ("Shared unit", str),
    "unit_mw": ("Whole unit", _mw),
    "group": ("Group of affiliates", str),
}


def _change(column: str, before: Any, after: Any) -> str:
    year = column.removeprefix("net_eas_")
    label, shown = (f"Net E&AS revenue in {year}", _yearly) if year.isdecimal() else _COLUMNS[column]
    return f"{label}: {shown(after)}" + ("" if before in (None, "") else f" (was {shown(before)})")


def described(before: Mapping[str, Any], after: Mapping[str, Any]) -> str:
    return " ".join(f"{_change(column, before.get(column), value)}." for column, value in after.items())
