import io
import zipfile
from decimal import Decimal

from hypothesis import example, given, settings
from hypothesis import strategies as st

from msoc_review.tables.columns import Column
from msoc_review.tables.reader import read_table
from msoc_review.tables.values import parse_number
from msoc_review.tables.xlsx import TemplateColumn, template_bytes, xlsx_bytes

COLUMNS = [Column("name", required=True), Column("price", parse_number, unit="$/MW-day")]
names = (
    st.text("=+-@'\"<>&/ r07aé", min_size=1, max_size=8).map(lambda text: " ".join(text.split())).filter(bool)
)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.lists(st.tuples(names, st.decimals(-(10**6), 10**6, places=2)), min_size=1, max_size=5))
@example([("=1+1", Decimal(-1)), ("'=1", Decimal(0)), ("007", Decimal(1)), ("<r>&</r>", Decimal(2))])
def test_what_is_written_reads_back_and_holds_no_formula(rows):
    data = xlsx_bytes(["name", "price"], rows)
    assert [(row.values["name"], row.values["price"]) for row in read_table(data, COLUMNS).rows] == rows
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml")


def test_a_template_has_units_and_lists_and_reads_back():
    columns = [
        TemplateColumn("name", None, True, ("a", "=b")),
        TemplateColumn("price", "$/MW-day", help="The price."),
    ]
    data = template_bytes(columns, [["a", Decimal(5)]], notes=["name and price"])
    table, sheet = (
        read_table(data, COLUMNS),
        zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml"),
    )
    assert ([row.values for row in table.rows], table.warnings) == ([{"name": "a", "price": 5}], [])
    assert (b"price ($/MW-day)" in sheet, b"Lists!$A$1:$B$1" in sheet) == (True, True)
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet3.xml")
