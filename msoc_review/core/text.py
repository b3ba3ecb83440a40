"""Keeping users' text from changing how the text around it reads."""

import re

_DIRECTION_CONTROLS = re.compile("[\u202a-\u202e\u2066-\u2069]")


def without_direction_controls(text: str) -> str:
    """One left open in a name would show a following $19.00 as 00.91$. Hebrew and Arabic need none."""
    return _DIRECTION_CONTROLS.sub("", text)
