"""What a number format makes a number mean. Its codes are those of ECMA-376, part 1, 18.8.31.

A format may round a number, or dress it in dollars and brackets, and the stored number still stands.
It may also add a percent sign or a unit, or show another number altogether.
"""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from math import isfinite

from msoc_review.tables.grid import Cell, StoredNumber, Unreadable

_LONGEST_CODE = 255  # As in Excel.
_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|e[-+]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?[0-9]+(?:\.[0-9]+)?)\]")
_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"=": operator.eq, "<>": operator.ne},
}
_DIGIT = re.compile(r"[0#?]|general", re.IGNORECASE)
_DATE_PART = re.compile(r"[ymdhs]|\[(h+|m+|s+)\]", re.IGNORECASE)
_DOLLAR = re.compile(r"US ?\$|USD|\$", re.IGNORECASE)
_MEANINGFUL = re.compile(r"[^\W_]|[%％‰°℃℉€£¥¢]")
_PERCENT = re.compile(r"[%％]|\b(?:pct|per ?cent)\b", re.IGNORECASE)
# By how many commas divide by a thousand: the words that say so, as in 14k for 14,000.
_SCALES = {1: re.compile(r"k\b|thousands?", re.I), 2: re.compile(r"m[mn]?\b|millions?", re.I)}
_PLAIN_UNITS = frozenset({"mw", "mwh"})  # What a reader that knows nothing of units assumes anyway.


@dataclass(frozen=True, slots=True)
class _Section:
    condition: tuple[str, float] | None = None
    has_digits: bool = True
    is_date: bool = False
    is_duration: bool = False
    zeros: int = 0  # To pad an id with.
    percent: int | None = None  # The power of ten to show it at: 0 if the sign is only text.
    before: str = ""
    after: str = ""
    misleads: bool = False  # It shows another number than it holds.
    has_minus: bool = False


def _literal(tokens: list[str]) -> str:
    texts = []
    for token in tokens:
        if token.startswith("[$"):  # A currency and a locale, as in [$€-407].
            texts.append(token[2:-1].partition("-")[0])
        elif token[0] in '"\\':
            texts.append(token[1:].removesuffix('"'))
        elif len(token) == 1 and token not in "%,.@":
            texts.append(token)
    return _DOLLAR.sub("", "".join(texts)).replace("\0", "")


def _section(tokens: list[str]) -> _Section:
    match = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
    condition = (match[1], float(match[2])) if match else None
    digits = [at for at, token in enumerate(tokens) if _DIGIT.fullmatch(token)]
    if parts := [token for token in tokens if _DATE_PART.fullmatch(token)]:
        return _Section(condition, is_date=True, is_duration=parts[0].startswith("["))
    if not digits:
        return _Section(condition, has_digits=False, after=_label(_literal(tokens)))
    number, rest = tokens[digits[0] : digits[-1] + 1], tokens[digits[-1] + 1 :]
    before, after = _literal(tokens[: digits[0]]), _literal(rest)
    signs, written = tokens.count("%"), len(_PERCENT.findall(f"{before} {after}"))
    has_minus = before.strip() in ("-", "−")
    before, after = _PERCENT.sub("", before), _PERCENT.sub("", after)
    # Commas at the end of the whole part, or of the decimals, each divide by a thousand.
    commas = sum(map(len, re.findall(r",+(?![,0#?])", "".join(each[0] for each in (*number, *rest)))))
    if commas in _SCALES and (word := _SCALES[commas].match(after.lstrip())):
        commas, after = 0, after.lstrip()[word.end() :]
    after = re.sub("^/[0-9]+", "", after) if number[-1] == "?" else after  # A fraction's denominator.
    added = "" if "/" in number else _literal([each for each in number if not _DIGIT.fullmatch(each)])
    return _Section(
        condition,
        zeros=len(number) if set(number) == {"0"} else 0,
        percent=2 if signs else 0 if written else None,
        before=_label(before),
        after=_label(after),
        misleads=bool(
            commas
            or signs + written > 1
            or re.search("[.0-9]", added)
            or re.search(r"[0-9]$|^\.$", before)
            or re.match(r"[,.]?[0-9]", after)
        ),
        has_minus=has_minus,
    )


def _label(text: str) -> str:
    return text if _MEANINGFUL.search(text) else ""


@lru_cache(maxsize=1024)
def _sections(code: str) -> tuple[_Section, ...]:
    """Those for numbers. A section with @ is for text."""
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:_LONGEST_CODE]):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return tuple(_section(tokens) for tokens in parts[:3] if "@" not in tokens) or (_Section(),)


def _section_for(value: float, sections: tuple[_Section, ...]) -> _Section:
    usual = ((">" if len(sections) > 2 else ">=", 0.0), ("<", 0.0))
    for section, otherwise in zip(sections[:-1], usual, strict=False):
        comparison, limit = section.condition or otherwise
        if _COMPARISONS[comparison](value, limit):
            return section
    last = sections[-1]
    return (
        last
        if not last.condition or _COMPARISONS[last.condition[0]](value, last.condition[1])
        else _Section()
    )


def is_date(code: str) -> bool:
    return _sections(code)[0].is_date


def is_duration(code: str) -> bool:
    return _sections(code)[0].is_duration


def changes_meaning(code: str) -> bool:
    sections = _sections(code)
    return any(each.has_minus for each in sections if each is sections[0] or each.condition) or any(
        each.zeros > 1 or each.percent is not None or each.before or each.after or each.misleads
        for each in sections
    )


def number_cell(value: float, code: str) -> Cell:
    text = f"{value:.15g}"  # A spreadsheet keeps 15 digits; the rest is binary noise.
    if not code or not isfinite(value):
        return StoredNumber(text)
    sections = _sections(code)
    section = _section_for(value, sections)
    if not section.has_digits:  # Hidden, or shown as a word, or a zero as a dash.
        if value and section.after:
            return StoredNumber(section.after, text, section.after.strip())
        section = next((each for each in sections if each.has_digits), _Section())
    if value and (section.misleads or (section.has_minus and value > 0)):
        shown = code[:60].replace("\0", "")
        reason = (
            f"The cell holds {text}, but its format, {shown}, shows another number. "
            "Format it as General, and type the value that is meant."
        )
        return Unreadable(f"{text} shown as another number", reason)
    if section.percent is not None:
        text = f"{Decimal(text).scaleb(section.percent):f}%"
    elif text.isdigit():
        text = text.zfill(section.zeros)
    unit = f"{section.before} {section.after}".strip(" ()")
    if not unit:
        return StoredNumber(text)
    shown = text if unit.casefold() in _PLAIN_UNITS else f"{section.before}{text}{section.after}"
    return StoredNumber(shown, text, unit)
