import csv
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from msoc_review.tables.columns import Column
from msoc_review.tables.reader import read_table
from msoc_review.tables.values import parse_number
from msoc_review.tables.writing import csv_bytes, csv_lines

WORDS = st.lists(st.text("=+-@'\",;|aé1", min_size=1, max_size=5), min_size=1, max_size=3).map(" ".join)


def test_numbers_stay_numbers_and_text_stays_text():
    lines = csv_lines(["a"], [[Decimal("-1.50"), Decimal("1E+3"), None, "-1", "=A1", "\t@x", "a;=b"]])
    assert list(lines)[1] == '-1.50,1000,,\'-1,\'=A1,"\'\t@x","a;=b"\n'


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(WORDS, st.decimals(-(10**9), 10**9, places=3))
def test_what_is_written_is_no_formula_and_reads_back(text, number):
    data = csv_bytes(["name", "price"], [[text, number]])
    assert list(csv.reader(data.decode().splitlines()))[1][0][0] not in "=+-@"
    columns = [Column("name", required=True), Column("price", parse_number, required=True, unit="$")]
    assert read_table(data, columns).rows[0].values == {"name": text, "price": number}
