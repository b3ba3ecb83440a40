"""Workbooks to read and print: titles, number formats, real dates, charts and page setup.

A sheet's title floats in a text box above its headings, so a script still finds those in the first row.
"""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import cache
from io import BytesIO
from itertools import zip_longest
from typing import Any, NamedTuple

from msoc_review.tables.looks import (
    CHARACTER,
    FONT,
    LINE,
    MUTED,
    NAVY,
    PADDING,
    ROW,
    RULE,
    WASH,
    height_for,
    lines_of,
    set_up_printing,
)
from msoc_review.tables.writing import Value
from msoc_review.tables.xlsx import new_workbook, safe_text

_LINES = (("#1F5C99", "solid"), ("#B3261E", "dash"))
_CHART_DATA = "Chart data"
_FEW_ROWS = 20  # Too few to need a filter.
# In characters.
_WIDEST_COLUMN, _NARROWEST_SHEET = 32, 90
# In pixels.
_TITLE, _CHART = 34, 380


class Heading(NamedTuple):
    label: str
    number_format: str = ""  # Empty for text.


class Curve(NamedTuple):
    label: str
    xs: Sequence[float]
    ys: Sequence[float]


class Chart(NamedTuple):
    curves: Sequence[Curve]
    x: Heading
    y: Heading
    highest_y: float | None = None


class Sheet(NamedTuple):
    name: str
    headings: Sequence[Heading]
    rows: Sequence[Sequence[Value | date]]
    note: str = ""
    ends_in_total: bool = False
    chart: Chart | None = None


class Cover(NamedTuple):
    """What every sheet says of the whole workbook."""

    title: str
    scope: str
    author: str
    mark: str  # Of confidentiality.


def titled_bytes(cover: Cover, sheets: Iterable[Sheet]) -> bytes:
    output = BytesIO()
    with new_workbook(output, default_format_properties={"font_name": FONT, "font_size": 10}) as book:
        book.set_properties({"title": cover.title, "author": cover.author, "comments": cover.mark})
        style = cache(lambda **properties: book.add_format(properties))
        charted = []
        for sheet in sheets:
            page, widths = book.add_worksheet(sheet.name), _widths(sheet)
            for column, width in enumerate(widths):
                page.set_column_pixels(column, column, width * CHARACTER)
            _write_top(page, sheet, cover, widths, style)
            _write_rows(page, sheet, widths, style)
            set_up_printing(page, cover.mark, sum(widths))
            page.repeat_rows(0)
            if sheet.chart:
                charted.append((page, sheet.chart, len(sheet.rows) + 2, sum(widths)))
        _draw_charts(book, charted)
    return output.getvalue()


def _length(value: Value | date, number_format: str) -> int:
    if value is None or isinstance(value, str):
        return len(value or "")
    if isinstance(value, date):
        return len("Sep 30, 2030")
    decimals = number_format.partition(";")[0].partition("0")[2]
    return len(f"{value:,.0f}{decimals}") + 2 * ("$" in number_format)  # With its sign.


def _widths(sheet: Sheet) -> list[int]:
    """Every row is measured, since a number too wide for its column shows as ###."""
    wanted = []
    for column, (label, number_format) in enumerate(sheet.headings):
        lengths = [_length(value, number_format) for value in {row[column] for row in sheet.rows}]
        wanted.append(max([*lengths, *map(len, label.split())]) + PADDING)
    widths = [min(each, _WIDEST_COLUMN) for each in wanted]
    texts = [column for column, heading in enumerate(sheet.headings) if not heading.number_format]
    widths[max(texts, key=wanted.__getitem__, default=0)] += max(_NARROWEST_SHEET - sum(widths), 0)
    return widths


def _write_top(page: Any, sheet: Sheet, cover: Cover, widths: list[int], style: Callable[..., Any]) -> None:
    lines = [_printable(line) for line in (f"{cover.title} · {cover.scope}", cover.mark, sheet.note) if line]
    below_title = LINE * sum(lines_of(line, sum(widths) * 6 // 5) for line in lines) + 8
    wrapped = max(lines_of(each.label, width) for each, width in zip(sheet.headings, widths, strict=True))
    page.set_row_pixels(0, _TITLE + below_title + ROW * wrapped + 4)
    box = {"width": sum(widths) * CHARACTER - 4, "line": {"none": True}, "fill": {"none": True}}
    for text, top, height, font in (
        (sheet.name, 0, _TITLE, {"size": 15, "bold": True, "color": NAVY}),
        ("\n".join(lines), _TITLE - 4, below_title, {"size": 9, "color": MUTED}),
    ):
        placed = {"y_offset": top, "height": height, "object_position": 3, "description": text}
        page.insert_textbox(0, 0, text, {**box, **placed, "font": {"name": FONT, **font}})
    for column, (label, number_format) in enumerate(sheet.headings):
        look = style(
            bold=True, font_color=NAVY, bg_color=WASH, bottom=1, text_wrap=True, **_aligned(number_format)
        )
        page.write_string(0, column, label, look)
    page.freeze_panes(1, 0)
    page.hide_gridlines(2)
    if len(sheet.rows) > _FEW_ROWS and not sheet.ends_in_total:
        page.autofilter(0, 0, len(sheet.rows), len(sheet.headings) - 1)


def _printable(text: str) -> str:
    """XlsxWriter does not escape a control character in a drawing, where it would spoil the file."""
    return "".join(each if each.isprintable() else " " for each in text)


def _aligned(number_format: str) -> dict[str, Any]:
    return {"align": "right"} if number_format else {"align": "left", "indent": 1}


def _write_rows(page: Any, sheet: Sheet, widths: list[int], style: Callable[..., Any]) -> None:
    def looks(**more: Any) -> list[Any]:
        ruled = {"valign": "vcenter", "bottom": 1, "bottom_color": RULE, **more}
        return [
            style(num_format=each or "General", text_wrap=not each, **_aligned(each), **ruled)
            for _, each in sheet.headings
        ]

    plain, total = looks(), looks(bold=True, top=1)
    for number, row in enumerate(sheet.rows, 1):
        page.set_row_pixels(number, height_for(row, widths))
        is_total = sheet.ends_in_total and number == len(sheet.rows)
        for column, (value, look) in enumerate(zip(row, total if is_total else plain, strict=True)):
            if value is None or value == "":
                page.write_blank(number, column, None, look)
            elif isinstance(value, str):
                page.write_string(number, column, safe_text(value), look)
            elif isinstance(value, date):
                page.write_datetime(number, column, value, look)
            else:
                page.write_number(number, column, value, look)


def _draw_charts(book: Any, charted: Sequence[tuple[Any, Chart, int, int]]) -> None:
    """Each goes below its sheet's table. Their points go on one hidden sheet, which is not printed."""
    if not charted:
        return
    data, columns = book.add_worksheet(_CHART_DATA), list[Sequence[float]]()
    data.hide()
    for page, chart, row, width in charted:
        drawn = book.add_chart({"type": "scatter", "subtype": "straight"})
        for (label, xs, ys), (color, dashes) in zip(chart.curves, _LINES, strict=False):
            across, up = ([_CHART_DATA, 0, at, len(xs) - 1, at] for at in (len(columns), len(columns) + 1))
            line = {"color": color, "width": 1.5, "dash_type": dashes}
            drawn.add_series({"name": label, "categories": across, "values": up, "line": line})
            columns += [xs, ys]
        grid = {"visible": True, "line": {"color": RULE}}
        drawn.set_x_axis({"name": chart.x.label, "num_format": chart.x.number_format, "min": 0})
        drawn.set_y_axis(
            {"name": chart.y.label, "num_format": chart.y.number_format, "min": 0, "max": chart.highest_y}
            | {"major_gridlines": grid}
        )
        drawn.set_legend({"position": "top"})
        drawn.set_size({"width": width * CHARACTER - 4, "height": _CHART})
        page.insert_chart(row, 0, drawn)
    for number, points in enumerate(zip_longest(*columns)):
        data.write_row(number, 0, points)
