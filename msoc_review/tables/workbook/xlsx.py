"""The sheets of an Excel workbook, through calamine."""

from collections.abc import Iterator
from io import BytesIO

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from msoc_review.tables.grid import Unreadable
from msoc_review.tables.workbook import xlsx_cells
from msoc_review.tables.workbook.archive import Archive
from msoc_review.tables.workbook.cells import Sheet, cell_of
from msoc_review.tables.workbook.number_formats import changes_meaning, is_date
from msoc_review.tables.workbook.xlsx_cells import Position
from msoc_review.tables.workbook.xlsx_parts import Parts


def sheets(archive: Archive) -> Iterator[Sheet]:
    parts, book = Parts(archive), CalamineWorkbook.from_filelike(BytesIO(archive.data))
    codes = parts.number_formats()
    formats = {style: code for style, code in codes.items() if changes_meaning(code)}
    dates = {style for style, code in codes.items() if is_date(code)}
    for entry in book.sheets_metadata:
        if entry.typ == SheetTypeEnum.WorkSheet and entry.visible == SheetVisibleEnum.Visible:
            part = parts.sheet_part(entry.name)
            xml = xlsx_cells.with_references(archive.read(part))
            xlsx_cells.check_extent(xml)
            unreadable = xlsx_cells.unreadable_cells(xml, awaits_calculation=parts.awaits_calculation)
            mended, impossible = xlsx_cells.without_impossible_dates(xml, dates)
            source = CalamineWorkbook.from_filelike(archive.replacing(part, mended)) if impossible else book
            sheet = source.get_sheet_by_name(entry.name)
            yield _sheet(sheet, unreadable | impossible, xlsx_cells.formatted_cells(xml, formats))


def _sheet(
    sheet: CalamineSheet, unreadable: dict[Position, Unreadable], formats: dict[Position, str]
) -> Sheet:
    rows = [
        [
            cell_of(value, formats.get((row, column), "")) if value != "" else ""
            for column, value in enumerate(cells)
        ]
        for row, cells in enumerate(sheet.to_python(skip_empty_area=False))
    ]
    for (row, column), cell in unreadable.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = cell
    merged = [(top, bottom, column) for (top, column), (bottom, _) in sheet.merged_cell_ranges or ()]
    return Sheet(sheet.name, rows, merged)
