"""The sheets of an OpenDocument spreadsheet.

Not through calamine, which drops its formats, errors and merged cells, and unfolds repeated rows before
their size can be checked.
"""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from io import BytesIO
from xml.etree.ElementTree import Element, fromstring, iterparse

from msoc_review.tables import limits
from msoc_review.tables.grid import Cell, Unreadable
from msoc_review.tables.other_kinds import PASSWORD
from msoc_review.tables.problems import BadTable
from msoc_review.tables.workbook.archive import Archive
from msoc_review.tables.workbook.cells import UNCALCULATED, Sheet, cell_of, error_cell
from msoc_review.tables.workbook.ods_styles import OFFICE, TABLE, TEXT, Styles

_TABLE, _COLUMN, _ROW = (f"{TABLE}table{part}" for part in ("", "-column", "-row"))
_CELL, _COVERED = f"{TABLE}table-cell", f"{TABLE}covered-table-cell"
_COLUMNS_REPEATED, _DEFAULT_STYLE = f"{TABLE}number-columns-repeated", f"{TABLE}default-cell-style-name"
_SPACES = {f"{TEXT}s": " ", f"{TEXT}tab": "\t", f"{TEXT}line-break": "\n"}
_LIBREOFFICE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])|Err:[0-9]+")
_DURATION = re.compile(r"(-?)P(?:([0-9]+)D)?T?(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9.]+)S)?")
_SHEET_DEPTH = 4  # In the document, its body and the spreadsheet. Links and drawings hold tables too.


def is_one(archive: Archive) -> bool:
    kind = archive.read("mimetype") if "mimetype" in archive.names else b""
    return kind.startswith(b"application/vnd.oasis.opendocument.spreadsheet")


def sheets(archive: Archive) -> Iterator[Sheet]:
    if "meta-inf/manifest.xml" in archive.names and b"encryption-data" in archive.read(
        "meta-inf/manifest.xml"
    ):
        raise BadTable.because(PASSWORD)
    styles = Styles()
    if "styles.xml" in archive.names:
        for element in fromstring(archive.read("styles.xml")).iterfind(f"{OFFICE}styles"):
            styles.add(element)
    reader, depth, tables, content = None, 0, 0, archive.read("content.xml")
    room = limits.MAX_REPEATED_CELLS + len(content)  # Repeats are a second kind of packing.
    for event, element in iterparse(BytesIO(content), ("start", "end")):
        if event == "start":
            depth += 1
            if element.tag == _TABLE:
                tables += 1
                if depth == _SHEET_DEPTH and not styles.hides(element.get(f"{TABLE}style-name", "")):
                    reader = _SheetReader(element.get(f"{TABLE}name", ""), styles)
            continue
        depth -= 1
        if element.tag == _ROW:
            if reader and tables == 1:
                room -= reader.add_row(element, room)
            element.clear()
        elif element.tag == _COLUMN and reader and tables == 1:
            reader.add_column(element)
        elif element.tag == _TABLE:
            tables -= 1
            if reader and not tables:
                yield reader.finished()
                reader = None
        elif element.tag == f"{OFFICE}automatic-styles":
            styles.add(element)


def _count(element: Element, name: str) -> int:
    return max(int(element.get(name, 1)), 1)


class _SheetReader:
    """Runs of blanks reach to the sheet's far edges, so they are only counted until something follows."""

    def __init__(self, name: str, styles: Styles) -> None:
        self._sheet, self._styles = Sheet(name, [], []), styles
        self._column_styles: list[str] = []
        self._height = self._width = self._filled = 0

    def add_column(self, element: Element) -> None:
        room = limits.MAX_COLUMNS - len(self._column_styles)
        self._column_styles += [element.get(_DEFAULT_STYLE, "")] * min(
            _count(element, _COLUMNS_REPEATED), room
        )

    def add_row(self, row: Element, room: int) -> int:
        """Returns how many cells it unfolds to."""
        cells: list[Cell] = []
        top, column = self._height, 0
        for element in row:
            if element.tag not in (_CELL, _COVERED):
                continue
            count = _count(element, _COLUMNS_REPEATED)
            if element.tag == _CELL and (cell := self._cell(element, row, column)) != "":
                limits.check_columns(column + count, top + 1)
                cells += [""] * (column - len(cells)) + [cell] * count
                if (span := _count(element, f"{TABLE}number-rows-spanned")) > 1:
                    self._sheet.merged.append((top, top + span - 1, column))
            column += count
        count = _count(row, f"{TABLE}number-rows-repeated")
        self._height += count
        if cells:
            self._width, self._filled = max(self._width, len(cells)), self._filled + count
            limits.check_rows(self._filled, with_header=True)
            limits.check_cells(self._height * self._width)
            if self._height > limits.MAX_TEXT_LINES:
                limits.check_rows(self._height)
            if count * len(cells) > room:
                raise BadTable.because("The workbook repeats cells far beyond its size. Save it as CSV.")
            rows = self._sheet.rows
            rows.extend([] for _ in range(top - len(rows)))
            rows.extend(cells.copy() for _ in range(count))
        return count * len(cells)

    def finished(self) -> Sheet:
        for cells in filter(None, self._sheet.rows):
            cells.extend([""] * (self._width - len(cells)))
        return self._sheet

    def _cell(self, element: Element, row: Element, column: int) -> Cell:
        kind = element.get(f"{OFFICE}value-type")
        paragraphs = element.findall(f"{TEXT}p")  # Not those of a comment.
        text = "\n".join(map(_text, paragraphs))
        if "error" in (kind, element.get(_LIBREOFFICE_TYPE)):
            return error_cell(text or "#VALUE!")
        if f"{TABLE}formula" in element.attrib:
            if _ERROR.fullmatch(text):
                return error_cell(text)
            if not paragraphs and (kind is None or element.get(f"{OFFICE}value") == "0"):
                return UNCALCULATED
        try:
            if kind in ("float", "currency", "percentage"):
                style = element.get(f"{TABLE}style-name") or row.get(_DEFAULT_STYLE)
                code = self._styles.code(style or "".join(self._column_styles[column : column + 1]))
                if not code and kind != "float":
                    code = "0%" if kind == "percentage" else f'0" {element.get(f"{OFFICE}currency", "")}"'
                return cell_of(float(element.attrib[f"{OFFICE}value"]), code)
            if kind == "date":
                return cell_of(datetime.fromisoformat(element.attrib[f"{OFFICE}date-value"]))
            if kind == "time":
                return cell_of(_duration(element.attrib[f"{OFFICE}time-value"]))
        except (KeyError, ValueError, OverflowError):
            if f"{TABLE}formula" in element.attrib and not text:
                return UNCALCULATED
            what = "a date or time" if kind in ("date", "time") else "a number"
            return Unreadable(f"not {what}", f"The cell is stored as {what}, but is not one. Type it again.")
        if kind == "boolean":
            return cell_of(element.get(f"{OFFICE}boolean-value", "").lower() in ("true", "1"))
        return element.get(f"{OFFICE}string-value") or text


def _text(element: Element) -> str:
    inside = (f"{_SPACES.get(child.tag) or _text(child)}{child.tail or ''}" for child in element)
    return (element.text or "") + "".join(inside)


def _duration(text: str) -> timedelta:
    match = _DURATION.fullmatch(text)
    if not match:
        raise ValueError(text)
    days, hours, minutes, seconds = (float(each or 0) for each in match.groups()[1:])
    return timedelta(days, seconds, minutes=minutes, hours=hours) * (-1 if match[1] else 1)
