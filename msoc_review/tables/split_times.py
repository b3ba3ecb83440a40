"""A date in one column and its time of day in another, in the shapes that spreadsheets give them."""

import re
import unicodedata
from collections.abc import Sequence

from msoc_review.tables.stamps import DAY, bare_date

_DECORATED = re.compile(r"[0-9]{1,8}[.,]0+|[0-9]([.,][0-9]+)?[eE]\+?0?[0-9]")
_FRACTION = re.compile(r"0?[.,][0-9]{1,20}|[0-9][.,][0-9]{1,20}[eE]-0?[0-9]")
_DIGITS = re.compile(r"[0-9]{1,4}")
_HOUR_ENDING = re.compile(r"(?:he ?)?([0-9]{1,2}) ?[*x]?", re.IGNORECASE)  # 2* and 02X repeat an hour.
# A time alone is stored on the spreadsheet's first day, which some programs then write out.
_ON_DAY_ZERO = re.compile(r"(1899-12-3[01]|1900-01-01|12/3[01]/1899|0?1/0?[01]/1900)(?:[ T](.+))?")
_MIDNIGHT = re.compile(r"0?0:00(:00)?|12:00(:00)? ?AM")
_WHOLE_DAY = re.compile(r"1 days?,? 0?0:00:00")


def whole(text: str) -> str:
    """A whole number without the "24.0" or "2.4E+01" that programs make of it. Other text stays."""
    text = unicodedata.normalize("NFKC", text).strip()
    if _DECORATED.fullmatch(text) and (number := float(text.replace(",", "."))).is_integer():
        return str(int(number))
    return text


def is_on_day_zero(text: str) -> bool:
    return bool(_ON_DAY_ZERO.fullmatch(text.strip()))


def dates(texts: Sequence[str]) -> list[str]:
    known = {text: bare_date(whole(text)) for text in set(texts)}
    return [known[text] for text in texts]


def times_of_day(texts: Sequence[str]) -> list[str]:
    """Each as a clock shows it. The column tells whether 1 is an hour, a minute or a whole day."""
    plain = {text: whole(text) for text in set(texts)}
    numbers = [each for each in plain.values() if _DIGITS.fullmatch(each)]
    has_fractions = any(map(_FRACTION.fullmatch, plain.values()))
    in_days = has_fractions and all(int(each) <= 1 for each in numbers)
    in_minutes = any(len(each) > 2 for each in numbers)
    day_zero = {
        match[1] for each in plain.values() if (match := _ON_DAY_ZERO.fullmatch(each)) and _time(match)
    }
    # Two decimals are 14 minutes apart, and stand for the hour if they all can.
    fractions = [_number(each) * 24 for each in plain.values() if _FRACTION.fullmatch(each)]
    is_coarse = all(len(each) <= 4 for each in plain.values())
    step = 3600 if is_coarse and all(abs(each - round(each)) < 0.121 for each in fractions) else 60

    def shown(text: str) -> str:
        if in_days and (_FRACTION.fullmatch(text) or _DIGITS.fullmatch(text)):
            return "{}:{:02}".format(*divmod(round(_number(text) * DAY / step) * step // 60, 60))
        if in_minutes and _DIGITS.fullmatch(text):
            return "{}:{:02}".format(*divmod(int(text), 100))
        if match := _HOUR_ENDING.fullmatch(text):
            return f"{int(match[1])}:00"
        if match := _ON_DAY_ZERO.fullmatch(text):
            return _time(match) or ("0:00" if match[1] in day_zero or "30" in match[1] else "24:00")
        return "24:00" if _WHOLE_DAY.fullmatch(text) else text.removeprefix("0 days ")

    known = {text: shown(each) for text, each in plain.items()}
    return [known[text] for text in texts]


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _time(on_day_zero: re.Match[str]) -> str:
    return "" if not on_day_zero[2] or _MIDNIGHT.fullmatch(on_day_zero[2]) else on_day_zero[2]
