import re
from datetime import datetime
from decimal import Decimal
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
import xlsxwriter

from msoc_review.tables.columns import Column
from msoc_review.tables.problems import BadTable
from msoc_review.tables.reader import read_table
from msoc_review.tables.values import parse_fraction, parse_number
from tests.tables.books import unzipped, zipped

COLUMNS = [
    Column("name", required=True),
    Column("price", parse_number, required=True, unit="$"),
    Column("rate", parse_fraction, unit=""),
]


class Book:
    """A cover sheet, then a sheet with its header in B3."""

    def __init__(self):
        self.buffer = BytesIO()
        self.book = xlsxwriter.Workbook(self.buffer, {"in_memory": True})
        self.book.add_worksheet("Cover").write("A1", "Offers")
        self.sheet = self.book.add_worksheet("Data")
        self.sheet.write_row("B3", ["name", "price", "rate"])
        self.sheet.write_row("B4", ["a", 1])

    def format(self, code):
        return self.book.add_format({"num_format": code})

    def saved(self):
        self.book.close()
        return self.buffer.getvalue()

    def read(self):
        return read_table(self.saved(), COLUMNS)


@pytest.fixture
def book():
    return Book()


def test_cells_read_as_they_are_shown(book):
    book.sheet.write("B4", 7, book.format("000"))
    book.sheet.write("C4", 0.1 + 0.2)
    book.sheet.write("D4", 0.06, book.format("0.0%"))
    book.sheet.write("B5", datetime.fromisoformat("2026-06-01"), book.format("m/d/yy"))
    book.sheet.write_formula("C5", "=1+1", None, 2)
    assert book.read().rows == [
        (4, {"name": "007", "price": Decimal("0.3"), "rate": Decimal("0.06")}),
        (5, {"name": "2026-06-01", "price": 2, "rate": None}),
    ]


def test_decimal_commas_in_text_leave_numeric_cells_alone(book):
    book.sheet.write_row("B4", ["a", 1.234, "0,5"])
    assert book.read().rows[0].values == {"name": "a", "price": Decimal("1.234"), "rate": 0.5}


def test_a_cell_merged_down_holds_for_each_row(book):
    book.sheet.write_row("B5", ["b", 2])
    book.sheet.merge_range("D4:D5", 0.5, book.format("0.0"))
    assert [row.values["rate"] for row in book.read().rows] == [0.5, 0.5]


@pytest.mark.parametrize(
    ("result", "cause"), [("#N/A", "error #N/A"), ("", "recalculate"), (0, "recalculate")]
)
def test_a_formula_without_a_value_is_not_a_blank(book, result, cause):
    book.sheet.write_formula("D4", "=A1", None, result)
    with pytest.raises(BadTable, match=f"row 4, column rate: .*{cause}"):
        book.read()


def test_a_percent_format_is_refused_for_a_price(book):
    book.sheet.write("C4", 0.5, book.format("0%"))
    with pytest.raises(BadTable, match='"50%" is a percentage'):
        book.read()


def test_a_second_table_is_named(book):
    book.book.add_worksheet("More").write_row("A1", ["name", "price"])
    assert str(*book.read().warnings) == 'Only the sheet "Data" was read, not "More".'


def test_a_stray_cell_in_the_far_corner_is_refused(book):
    book.sheet.write("XFD1048576", 1)
    with pytest.raises(BadTable, match="stray cells"):
        book.read()


def test_a_workbook_that_unpacks_far_beyond_its_size(book):
    buffer = BytesIO(book.saved())
    with ZipFile(buffer, "a", ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 30_000_000)
    with pytest.raises(BadTable, match="unpacks"):
        read_table(buffer.getvalue(), COLUMNS)


def test_a_workbook_cut_short(book):
    with pytest.raises(BadTable, match="damaged"):
        read_table(book.saved()[:-200], COLUMNS)


def test_cells_that_do_not_say_where_they_are_keep_their_formats(book):
    book.sheet.write_row("A1", ["name", "price", "rate"])
    book.sheet.write_row("A2", ["z", 1])
    book.sheet.write("C2", 0.8, book.format('0.0"%"'))
    parts = unzipped(book.saved())
    name = "xl/worksheets/sheet2.xml"
    parts[name] = re.sub(rb' r="[A-C]?[12]"|<row r="[34]".*?</row>', b"", parts[name])
    [row] = read_table(zipped(parts), COLUMNS).rows
    assert row == (2, {"name": "z", "price": 1, "rate": Decimal("0.008")})


def test_an_impossible_date_outside_the_table_does_no_harm(book):
    book.sheet.write("A1", -1e15, book.format(14))
    assert [row.values["price"] for row in book.read().rows] == [1]
