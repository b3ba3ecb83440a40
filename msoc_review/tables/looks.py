"""The colours, sizes and page setup of the workbooks that people read."""

from collections.abc import Iterable
from textwrap import wrap
from typing import Any

NAVY, MUTED, WASH, RULE = "#14304D", "#55626F", "#E7F0F9", "#D5DCE3"
FONT = "Arial"  # It, or a twin of the same widths, is on every system.
_LETTER_PAPER = 1
# In characters.
PADDING, _WIDEST_UPRIGHT = 3, 115
# In pixels.
CHARACTER, LINE, ROW, _TALLEST_ROW = 7, 17, 21, 545


def lines_of(value: object, width: int) -> int:
    room = width - PADDING
    return len(wrap(value, room)) or 1 if isinstance(value, str) and len(value) > room else 1


def height_for(values: Iterable[object], widths: Iterable[int]) -> int:
    """LibreOffice does not heighten a row for wrapped text by itself."""
    lines = max(map(lines_of, values, widths))
    return min(ROW + LINE * (lines - 1), _TALLEST_ROW)


def set_up_printing(page: Any, mark: str, width: int) -> None:
    if width > _WIDEST_UPRIGHT:
        page.set_landscape()
    page.set_paper(_LETTER_PAPER)
    page.set_margins(left=0.5, right=0.5, top=0.5, bottom=0.7)
    page.fit_to_pages(1, 0)
    page.set_footer(f"&L&8 {mark.replace('&', '&&')}&R&8&A · Page &P of &N")
