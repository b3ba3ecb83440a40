"""Keeping text from being misread."""

import re

_DIRECTION_CONTROLS = re.compile("[\u202a-\u202e\u2066-\u2069]")
_SIGNED = re.compile(r"(?:[−+-]\$|−)\d(?:[\d,.]*\d)?")
_NEEDS_NO_SPAN = re.compile(r'<(textarea|option|title|text|tspan|script|style)\b|<[^>]*class="(num|nowrap)"')


def without_direction_controls(text: str) -> str:
    """One left open in a name would show a following $19.00 as 00.91$. Hebrew and Arabic need none."""
    return _DIRECTION_CONTROLS.sub("", text)


def with_signs_attached(html: str) -> str:
    """A line may break between "−" and "$", which leaves a loss reading as a gain.

    A span prevents it. A word joiner would too, but would be copied with the figure into spreadsheets.
    """

    def attached(figure: re.Match[str]) -> str:
        tag = html.rfind("<", 0, figure.start())
        is_in_tag = html.find(">", tag, figure.start()) < 0 <= tag
        if is_in_tag or _NEEDS_NO_SPAN.match(html, max(tag, 0)):
            return figure[0]
        return f'<span class="nowrap">{figure[0]}</span>'

    return _SIGNED.sub(attached, html) if any(sign in html for sign in ("−", "+$", "-$")) else html


def for_reading(html: str) -> str:
    """What every page and PDF passes through."""
    return with_signs_attached(without_direction_controls(html))
