"""The sheets of an Excel 97-2003 workbook. Through xlrd, since calamine drops its formats and errors."""

import struct
from collections.abc import Iterator
from datetime import timedelta
from io import StringIO

import xlrd
from xlrd.compdoc import CompDoc

from msoc_review.tables.grid import Cell
from msoc_review.tables.other_kinds import DAMAGED, PASSWORD, refuse_container
from msoc_review.tables.problems import BadTable
from msoc_review.tables.workbook.cells import LAST_DAY, UNCALCULATED, Sheet, cell_of, error_cell, no_date
from msoc_review.tables.workbook.number_formats import is_date, is_duration

# The numbers of records, from [MS-XLS] 2.3.
_FORMULA, _EOF, _FILE_PASS, _UNCALCED, _BOUND_SHEET, _SHARED_FORMULA, _BOF = 6, 10, 47, 94, 133, 1212, 2057
_EMPTY_TEXT = b"\x17\x00"  # The token for "" in a formula.
_DAYS_TO_1904 = 1462


def sheets(data: bytes) -> Iterator[Sheet]:
    stream = _stream(data)
    starts = []  # Of the worksheets, which are all that xlrd counts.
    for kind, body in _records(stream, 0):
        if kind == _FILE_PASS:
            raise BadTable.because(PASSWORD)
        if kind == _BOUND_SHEET and body[5] == 0:
            starts.append(int.from_bytes(body[:4], "little"))
    if len(set(starts)) < len(starts):
        raise BadTable.because(DAMAGED)
    uncalculated = _uncalculated(stream, starts)
    book = xlrd.open_workbook(
        file_contents=stream, logfile=StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
    )
    codes = [_code(book, style.format_key) for style in book.xf_list]
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        if not sheet.visibility:
            rows = [[_cell(cell, codes, book.datemode) for cell in row] for row in sheet.get_rows()]
            for row, column in uncalculated[index]:
                rows[row][column] = UNCALCULATED
            width = max(map(len, rows), default=0)
            for cells in filter(None, rows):
                cells.extend([""] * (width - len(cells)))
            yield Sheet(sheet.name, rows, [(top, end - 1, left) for top, end, left, _ in sheet.merged_cells])
        book.unload_sheet(index)


def _stream(data: bytes) -> bytes:
    document = CompDoc(data, logfile=StringIO())
    entries = {entry.name.lower(): entry for entry in document.dirlist}
    entry = entries.get("workbook") or entries.get("book") or refuse_container(entries)
    if entry.tot_size < document.min_size_std_stream:  # xlrd would follow a circle of short sectors for ever.
        sector, seen = entry.first_SID, set()
        while sector >= 0:
            if sector in seen:
                raise BadTable.because(DAMAGED)
            seen.add(sector)
            sector = document.SSAT[sector]
    memory, start, size = document.locate_named_stream(entry.name)
    return bytes(memory[start : start + size])


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """From the start of the workbook or of a sheet to its end, past those of any chart inside it."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _uncalculated(stream: bytes, starts: list[int]) -> list[list[tuple[int, int]]]:
    """By sheet. A program that cannot calculate stores 0 and says so, or stores "" for every formula."""
    zeros: list[list[tuple[int, int]]] = [[] for _ in starts]
    blanks: list[list[tuple[int, int]]] = [[] for _ in starts]
    is_calculated = False
    for index, start in enumerate(starts):
        awaits_calculation = False
        for kind, body in _records(stream, start):
            awaits_calculation |= kind == _UNCALCED
            is_calculated |= kind == _SHARED_FORMULA
            if kind == _FORMULA:
                row, column, result = struct.unpack_from("<HH2x8s", body)
                if result[0] == 3 and result.endswith(b"\xff\xff") and _EMPTY_TEXT not in body[22:]:
                    blanks[index].append((row, column))
                elif result == bytes(8) and awaits_calculation:
                    zeros[index].append((row, column))
                else:
                    is_calculated = True
    return zeros if is_calculated else [[*some, *more] for some, more in zip(zeros, blanks, strict=True)]


def _code(book: xlrd.Book, key: int) -> str:
    found = book.format_map.get(key)
    if found is None:
        return ""
    # A date format of another locale has no code.
    return str(found.format_str or ("yyyy-mm-dd" if found.type == xlrd.formatting.FDT else ""))


def _cell(cell: xlrd.sheet.Cell, codes: list[str], is_from_1904: int) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return cell_of(bool(cell.value))
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return cell_of(cell.value)
    code = codes[cell.xf_index]
    if not is_date(code):
        return cell_of(cell.value, code)
    if not 0 <= cell.value <= LAST_DAY - _DAYS_TO_1904:
        return no_date(cell.value)
    if cell.value < 1 or is_duration(code):
        return cell_of(timedelta(cell.value))
    return cell_of(xlrd.xldate_as_datetime(cell.value, is_from_1904))
