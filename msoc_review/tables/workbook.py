"""An Excel workbook to grids, one for each visible sheet."""

import zlib
from decimal import Decimal
from io import BytesIO
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from msoc_review.tables import limits
from msoc_review.tables.grid import Cell, Grid, Line, StoredNumber, Unreadable, is_blank
from msoc_review.tables.problems import BadTable
from msoc_review.tables.workbook_cells import Position, check_extent, formatted_cells, unreadable_cells
from msoc_review.tables.workbook_parts import Parts, check_unpacked_size

# zipfile raises RuntimeError for an encrypted part; a part that is missing ends a look-up or a search.
_DAMAGE = (
    *(BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError),
    *(CalamineError, ParseError, LookupError, StopIteration),
)


def read_workbook(data: bytes) -> list[Grid]:
    try:
        with ZipFile(BytesIO(data)) as archive:
            check_unpacked_size(archive, len(data))
            return _grids(Parts(archive), CalamineWorkbook.from_filelike(BytesIO(data)))
    except BadTable:
        raise
    except _DAMAGE as error:
        message = "The workbook is damaged or incomplete. Open it in a spreadsheet and save it again."
        raise BadTable.because(message) from error


def _grids(parts: Parts, book: CalamineWorkbook) -> list[Grid]:
    formats = parts.number_formats()
    grids = []
    for entry in book.sheets_metadata:
        if entry.typ == SheetTypeEnum.WorkSheet and entry.visible == SheetVisibleEnum.Visible:
            xml = parts.sheet(entry.name)
            check_extent(xml)
            unreadable = unreadable_cells(xml, awaits_calculation=parts.awaits_calculation)
            lines = _lines(book.get_sheet_by_name(entry.name), unreadable, formatted_cells(xml, formats))
            limits.check_rows(len(lines), with_header=True)
            grids.append(Grid(lines, sheet=entry.name))
    return grids


def _lines(
    sheet: CalamineSheet, unreadable: dict[Position, Unreadable], formats: dict[Position, str]
) -> list[Line]:
    rows = [
        [
            _cell(value, formats.get((row, column), "")) if value != "" else ""
            for column, value in enumerate(cells)
        ]
        for row, cells in enumerate(sheet.to_python(skip_empty_area=False))
    ]
    for (row, column), cell in unreadable.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = cell
    # A cell merged down several rows holds for each of them.
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        for cells in rows[top + 1 : bottom + 1]:
            if column < min(len(cells), len(rows[top])):
                cells[column] = rows[top][column]
    return [Line(number, cells) for number, cells in enumerate(rows, 1) if not all(map(is_blank, cells))]


def _cell(value: object, number_format: str) -> Cell:
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, int | float):
        return str(value)
    text = f"{value:.15g}"  # A spreadsheet keeps 15 digits; the rest is binary noise.
    if number_format == "%":
        return StoredNumber(f"{Decimal(text).scaleb(2):f}%")
    return StoredNumber(text.zfill(len(number_format)))
