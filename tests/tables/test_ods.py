from decimal import Decimal

import pytest

from msoc_review.tables.problems import BadTable
from msoc_review.tables.reader import read_table
from tests.tables.books import COLUMNS, HEADER, ods, ods_number, ods_row, ods_text, unzipped, zipped

A, ONE, STYLED = ods_text("a"), ods_number(1), 't:style-name="c"'
LITERAL_PERCENT = '<n:number-style s:name="n"><n:number/><n:text>%</n:text></n:number-style>'


def values(data):
    return [tuple(row.values[name] for name in HEADER) for row in read_table(data, COLUMNS).rows]


@pytest.mark.parametrize(
    ("cell", "styles", "columns"),
    [
        (ods_number(0.008, kind="percentage"), "", ""),
        (ods_number(0.008, STYLED, "percentage"), LITERAL_PERCENT.replace("number-", "percentage-"), ""),
        (ods_number(0.8, STYLED), LITERAL_PERCENT, ""),
        (
            ods_number(0.8),
            LITERAL_PERCENT,
            '<t:table-column t:number-columns-repeated="2"/><t:table-column t:default-cell-style-name="c"/>',
        ),
        (
            ods_number(0.8, 't:style-name="child"'),
            LITERAL_PERCENT.replace('"n"', '"p"') + '<n:number-style s:name="n"><n:text>-</n:text><n:number/>'
            '<s:map s:condition="value()&gt;=0" s:apply-style-name="p"/></n:number-style>'
            '<s:style s:name="child" s:family="table-cell" s:parent-style-name="c"/>',
            "",
        ),
    ],
)
def test_percentages(cell, styles, columns):
    assert values(ods(ods_row(A, ONE, cell), styles=styles, columns=columns)) == [("a", 1, Decimal("0.008"))]


@pytest.mark.parametrize(
    ("cell", "style", "cause"),
    [
        (ods_number(14000, STYLED), '<n:number n:display-factor="1000"/>', "shows another number"),
        (ods_number(3, STYLED), "<n:number/><n:text>/kW</n:text>", 'format says "/kW"'),
        (ods_number(3, 'o:currency="EUR"', "currency"), "", 'format says "EUR"'),
        ('<t:table-cell t:formula="of:=1+1"/>', "", "recalculate"),
        ('<t:table-cell t:formula="of:=1+1" o:value-type="float" o:value="0"/>', "", "recalculate"),
        (
            '<t:table-cell t:formula="of:=1/0" o:value-type="float" o:value="0">'
            "<x:p>#DIV/0!</x:p></t:table-cell>",
            "",
            "error #DIV/0!",
        ),
        ('<t:table-cell o:value-type="date" o:date-value="-99999-01-01"/>', "", "stored as a date"),
    ],
)
def test_a_cell_that_is_not_its_bare_number_is_refused(cell, style, cause):
    with pytest.raises(BadTable, match=f"row 2, column price: .*{cause}"):
        values(ods(ods_row(A, cell), styles=f'<n:number-style s:name="n">{style}</n:number-style>'))


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ('<t:table-cell o:value-type="date" o:date-value="2024-01-17"/>', "2024-01-17"),
        ('<t:table-cell o:value-type="date" o:date-value="2024-01-17T05:30:00"/>', "2024-01-17 05:30:00"),
        ('<t:table-cell o:value-type="time" o:time-value="PT24H00M00S"/>', "24:00:00"),
        ('<t:table-cell o:value-type="boolean" o:boolean-value="true"/>', "TRUE"),
        (ods_text('Unit<x:s x:c="999999999"/><x:span>1</x:span>b</x:p><x:p>c'), "Unit 1b c"),
        (A.replace("<x:p>", "<o:annotation><x:p>A comment</x:p></o:annotation><x:p>"), "a"),
    ],
)
def test_text_dates_and_times(cell, text):
    assert values(ods(ods_row(cell, ONE))) == [(text, 1, None)]


def test_repeated_and_merged_cells_keep_their_places():
    blanks = '<t:table-cell t:number-columns-repeated="16000"/>'
    data = ods(
        ods_row(blanks, more='t:number-rows-repeated="3"'),
        ods_row(A.replace("o:value-type", 't:number-rows-spanned="3" o:value-type'), ONE, blanks),
        ods_row(
            "<t:covered-table-cell/>",
            ods_number(0.5, 't:number-columns-repeated="2"'),
            more='t:number-rows-repeated="2"',
        ),
        ods_row(blanks, more='t:number-rows-repeated="1048000"'),
    )
    assert values(data) == [("a", 1, None), ("a", 0.5, 0.5), ("a", 0.5, 0.5)]
    assert [row.number for row in read_table(data, COLUMNS).rows] == [5, 6, 7]


def test_a_hidden_sheet_is_not_read():
    style = '<s:style s:name="h" s:family="table"><s:table-properties t:display="false"/></s:style>'
    rows = ods_row(*map(ods_text, HEADER)) + ods_row(ods_text("old"), ONE)
    hidden = f'<t:table t:name="Old" t:style-name="h">{rows}</t:table>'
    assert values(ods(ods_row(A, ONE), styles=style, before=hidden)) == [("a", 1, None)]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (ods_row(A, more='t:number-rows-repeated="999999999999"'), "500,000 rows"),
        (ods_row(ods_number(1, 't:number-columns-repeated="999999999999"')), "16,384 columns"),
        (ods_row(more='t:number-rows-repeated="999999999999"') + ods_row(A), "stray cells"),
        (ods_row(A, ONE, ONE, more='t:number-rows-repeated="400000"'), "far beyond its size"),
    ],
)
def test_repeats_past_a_limit_are_refused_before_they_are_unfolded(row, cause):
    with pytest.raises(BadTable, match=cause):
        values(ods(row))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [("META-INF/manifest.xml", "<m:encryption-data/>", "has a password"), ("x", " " * 30_000_000, "unpacks")],
    ids=["password", "padding"],
)
def test_the_archive_is_checked(name, content, cause):
    with pytest.raises(BadTable, match=cause):
        values(zipped(unzipped(ods(ods_row(A, ONE))) | {name: content}))
