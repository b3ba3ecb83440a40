import struct

import pytest
import xlwt

from msoc_review.tables.problems import BadTable
from msoc_review.tables.reader import read_table
from tests.tables.books import COLUMNS, HEADER, xls

ROWS = [HEADER, ["a", 1], ["b", 2]]


def test_a_hidden_sheet_is_not_read_and_a_merged_cell_holds_for_each_row():
    def change(book, hidden):
        hidden.visibility = 1
        sheet = book.add_sheet("Shown")
        for row, cells in enumerate([HEADER, ["c", 3], ["d", 4]]):
            for column, value in enumerate(cells):
                sheet.write(row + 2, column, value)
        sheet.write_merge(3, 4, 2, 2, 0.5)

    table = read_table(xls(ROWS, change), COLUMNS)
    assert table.rows == [
        (4, {"name": "c", "price": 3, "rate": 0.5}),
        (5, {"name": "d", "price": 4, "rate": 0.5}),
    ]
    assert table.warnings == []


def test_dates_that_count_from_1904():
    data = xls([HEADER, [(366, "m/d/yy"), 1]], lambda book, _: book.set_dates_1904(True))
    assert read_table(data, COLUMNS).rows[0].values["name"] == "1905-01-01"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda _, sheet: sheet.row(1).set_cell_error(2, "#DIV/0!"), "error #DIV/0!"),
        (lambda _, sheet: sheet.write(1, 2, xlwt.Formula("6/100")), "recalculate"),
    ],
)
def test_a_cell_without_a_value_is_not_a_blank(change, cause):
    with pytest.raises(BadTable, match=f"row 2, column rate: .*{cause}"):
        read_table(xls(ROWS, change), COLUMNS)


def test_a_formula_that_gives_empty_text_is_a_blank():
    data = xls(ROWS, lambda _, sheet: sheet.write(1, 2, xlwt.Formula('IF(B2>1;0.5;"")')))
    assert read_table(data, COLUMNS).rows[0].values["rate"] is None


def test_a_password_is_named():
    interface, file_pass = struct.pack("<HH", 0xE1, 2), struct.pack("<HH", 0x2F, 2)
    with pytest.raises(BadTable, match="has a password"):
        read_table(xls(ROWS).replace(interface, file_pass, 1), COLUMNS)


@pytest.mark.parametrize(
    ("stream", "cause"), [("EncryptedPackage", "has a password"), ("WordDocument", "a text document")]
)
def test_other_office_files_are_named(stream, cause):
    def entry(name):
        return name.encode("utf-16-le").ljust(64, b"\0") + struct.pack("<H", 2 * len(name) + 2)

    with pytest.raises(BadTable, match=cause):
        read_table(xls(ROWS).replace(entry("Workbook"), entry(stream)), COLUMNS)
