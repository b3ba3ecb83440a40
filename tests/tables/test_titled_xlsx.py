import io
import re
from datetime import date
from decimal import Decimal
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest
from python_calamine import CalamineWorkbook

from msoc_review.tables.titled_xlsx import Chart, Cover, Curve, Heading, Sheet, titled_bytes

COVER = Cover("An auction", "All sellers", "The monitor", "Secret & sensitive")
HEADINGS = [Heading("Name"), Heading("Cap", '"$"#,##0.00'), Heading("Due", "mmm d, yyyy")]
CAPS = Sheet("Caps", HEADINGS, [["CT 1", Decimal("51.89"), date(2027, 2, 11)]], "In dollars.")


def part(data, name):
    return ZipFile(io.BytesIO(data)).read(f"xl/{name}.xml").decode()


def cells(data):
    return CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).to_python()


def top_of(data):
    drawing = ElementTree.fromstring(part(data, "drawings/drawing1"))
    return [each.text for each in drawing.findall(".//{*}t")]


def test_a_title_leaves_the_headings_in_the_first_row():
    data = titled_bytes(COVER, [CAPS])
    assert cells(data) == [["Name", "Cap", "Due"], ["CT 1", 51.89, date(2027, 2, 11)]]
    assert top_of(data) == ["Caps", "An auction · All sellers", "Secret & sensitive", "In dollars."]
    assert 'formatCode="&quot;$&quot;#,##0.00"' in part(data, "styles")


def test_each_printed_page_is_one_wide_with_headings_and_a_footer():
    wide = Sheet("Wide", HEADINGS * 4, [CAPS.rows[0] * 4])
    data = titled_bytes(COVER, [CAPS, wide])
    for number, orientation in ((1, "portrait"), (2, "landscape")):
        sheet = part(data, f"worksheets/sheet{number}")
        for setting in (f'orientation="{orientation}"', 'fitToPage="1"', 'fitToHeight="0"'):
            assert setting in sheet
        footer = ElementTree.fromstring(sheet).findtext(".//{*}oddFooter")
        assert "Secret && sensitive" in footer
        assert "Page &P of &N" in footer
    assert re.findall(r"Print_Titles[^>]*>([^<]+)", part(data, "workbook")) == ["Caps!$1:$1", "Wide!$1:$1"]


@pytest.mark.parametrize(
    "text", ["=1+1", "{=A1}", "007", "https://example.test", "<r><t>x</t></r>", "A & <B>"]
)
def test_text_stays_text(text):
    data = titled_bytes(COVER._replace(scope=text), [CAPS._replace(rows=[[text, None, None]])])
    assert cells(data)[1][0].strip() == text
    assert not re.search("<f[ >]|<hyperlink", part(data, "worksheets/sheet1"))
    assert top_of(data)[1] == f"An auction · {text}"


def test_a_control_character_in_a_name_leaves_the_file_readable():
    assert "Odd" in top_of(titled_bytes(COVER._replace(scope="Odd\x07 Power"), [CAPS]))[1]


def test_a_column_fits_its_widest_number_however_far_down():
    rows = [["CT", Decimal(1), None]] * 500 + [["CT", Decimal("-123456789012.34"), None]]
    sheet = part(titled_bytes(COVER, [CAPS._replace(rows=rows)]), "worksheets/sheet1")
    assert float(re.search(r'<col min="2" max="2" width="([\d.]+)"', sheet)[1]) > len("-$123,456,789,012.34")


def test_a_chart_is_drawn_from_a_hidden_sheet():
    chart = Chart([Curve("Offered", [0, 5, 9], [1, 1, 2])], Heading("MW", "0"), Heading("Price", "0"))
    data = titled_bytes(COVER, [CAPS._replace(chart=chart)])
    assert re.search(r'name="Chart data"[^>]*state="hidden"', part(data, "workbook"))
    assert "'Chart data'!$B$1:$B$3" in part(data, "charts/chart1")
    points = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name("Chart data").to_python()
    assert points == [[0, 1], [5, 1], [9, 2]]


def test_a_row_is_as_high_as_its_wrapped_text():
    rows = [["CT 1", None, None], ["A long name " * 30, None, None]]
    sheet = part(titled_bytes(COVER, [CAPS._replace(rows=rows)]), "worksheets/sheet1")
    _, short, long = map(float, re.findall(r'<row [^>]* ht="([\d.]+)"', sheet))
    assert long > 4 * short
