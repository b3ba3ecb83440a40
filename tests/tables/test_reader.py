from decimal import Decimal

import pytest

from msoc_review.tables import limits
from msoc_review.tables.columns import Column
from msoc_review.tables.problems import BadTable
from msoc_review.tables.reader import read_table
from msoc_review.tables.values import parse_fraction, parse_number

COLUMNS = [
    Column("name", aliases=("unit name",), required=True),
    Column("price", parse_number, required=True, unit="$/MW-day"),
    Column("rate", parse_fraction, unit=""),
]


def read(text):
    return read_table(text if isinstance(text, bytes) else text.encode(), COLUMNS)


def refusal(text):
    with pytest.raises(BadTable) as caught:
        read(text)
    return caught.value


@pytest.mark.parametrize(
    "text",
    [
        "name,price,rate\n007,1234.5,0.06",
        'Rate , UNIT NAME,Price ($ per MW-day)\r6%, 007 ,"$1,234.50"\r',
        "name;price;rate\r\n007;1.234,50;0,06\r\n",
        "sep=|\nname|price|rate\n007|1234.5|0.06\n",
        "Offers, draft, second, version\n\n;name;;price;rate\n;;;;\n;007;;1234,5;6 %\n",
        'name,price,rate (%)\n="007",1234.5,6\n',
        "name,price,rate\n,$/MW-day,%\n007,1234.5,6\n",
        "name,price,rate\n007,1234.5000000000002,0.06,,\nname,price,rate\n",
    ],
)
def test_ordinary_forms_read_alike_and_without_warnings(text):
    table = read(text)
    assert [row.values for row in table.rows] == [
        {"name": "007", "price": Decimal("1234.5"), "rate": Decimal("0.06")}
    ]
    assert table.warnings == []


def test_every_error_has_the_spreadsheet_row_and_the_column():
    error = refusal('Title\n\nname,price,rate\n"two\nlines",x,6\n\n,1,\n')
    assert [(each.row, each.column) for each in error.errors] == [(4, "price"), (4, "rate"), (6, "name")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("name,price\n", "no rows"),
        ("a,b\n1,2\n", "No header"),
        ("name,rate\na,0\n", "column price: This required column is missing"),
        ("name,price,Price\na,1,2\n", "twice, as B and C"),
        ("name,price ($/MW-year)\na,1\n", r"takes $/MW-day"),
        ("name,price,rate (%)\na,1,0.5\n", "ambiguous under a heading in percent"),
        ("name,price\na,1,234.50\n", "row 2: The row has 3 cells"),
        ("name,price,rate\na,5,\nb,6,\nc,1,000,\n", "row 4: The row has 4 cells"),
        ('price,name\n1,"a\n2,b\n3,c\n', "row 2: A quotation mark"),
        ('price,name\n1,"a\n2,"b"\n3,c\n', "row 2: A quotation mark"),
        ("name;price\na;1.234\n", "ambiguous"),
        ("name;price\na;1,5\nb;2,5\nc;3.5\n", "row 4, column price"),
        ("name,price,rate\na,1,\na", "row 3, column price: A value is required"),
        ("name,price\n#REF!,1\n", "error #REF!"),
        ("name,price\n" + "a" * 200_000 + ",1\n", "row 2: A cell runs past"),
        (bytes(range(256)) * 4, "neither CSV text nor a workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "damaged"),
        (b"PK\x03\x04junk", "damaged"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_refusals_name_the_cause(text, cause):
    assert cause in str(refusal(text))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("name,price,rates\na,1,\n", "Did you mean rate?"),
        ("name,price,rate\na,1\n", "Fewer cells"),
        (",name,price\n0,a,1\n", "no heading"),
        ("name,price,rate\na,1,\nSource: our books,,\n", "note"),
        ("name,price,rate\na,1,\nTotal,1,\n", "total"),
        ('name,price\na,"1,5"\n', "decimal commas"),
        ("name,price\nCafé,1\n".encode("cp1252"), "Windows-1252"),
    ],
)
def test_what_was_assumed_is_said(text, warning):
    table = read(text)
    assert len(table.rows) == 1
    assert warning in str(*table.warnings)


def test_one_decimal_comma_settles_the_whole_file():
    assert [row.values["price"] for row in read("name;price\na;1.234\nb;2,5\n").rows] == [1234, 2.5]


def test_rows_in_two_encodings():
    table = read("name,price\nCafé,1\n".encode() + "Café,2\n".encode("cp1252"))
    assert [row.values["name"] for row in table.rows] == ["Café", "Café"]


def test_limits():
    assert "50 MB" in str(refusal(b"a" * (limits.MAX_BYTES + 1)))
    assert "500,000 rows" in str(refusal("name,price\n" + "a,1\n" * 500_200))
    assert "500,000 rows" in str(refusal("name,price\na,1" + "\n" * 3_000_000))
    assert "Reading stopped" in str(refusal("name,price\n" + "a,\n" * 30_000).errors[0])
