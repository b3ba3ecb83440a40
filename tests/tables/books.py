"""Small workbooks in each format, for tests."""

from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import xlsxwriter
import xlwt

from msoc_review.tables.columns import Column
from msoc_review.tables.values import parse_fraction, parse_number

COLUMNS = [
    Column("name", required=True),
    Column("price", parse_number, required=True, unit="$/MW-day"),
    Column("rate", parse_fraction, unit=""),
]
HEADER = ["name", "price", "rate"]


def _cells(rows):
    """A cell is a value, or a value and its number format."""
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            yield row, column, *(cell if isinstance(cell, tuple) else (cell, "General"))


def xlsx(rows):
    output = BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Data")
        for row, column, value, code in _cells(rows):
            sheet.write(row, column, value, book.add_format({"num_format": code}))
    return output.getvalue()


def xls(rows, change=lambda book, sheet: None):
    book, output = xlwt.Workbook(), BytesIO()
    sheet = book.add_sheet("Data")
    for row, column, value, code in _cells(rows):
        sheet.write(row, column, value, xlwt.easyxf(num_format_str=code))
    change(book, sheet)
    book.save(output)
    return output.getvalue()


def zipped(parts):
    output = BytesIO()
    with ZipFile(output, "w", ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return output.getvalue()


def unzipped(data):
    with ZipFile(BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


_NAMESPACES = " ".join(
    f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for prefix, name in {"o": "office", "t": "table", "x": "text", "s": "style", "n": "datastyle"}.items()
)


def ods_text(text):
    return f'<t:table-cell o:value-type="string"><x:p>{text}</x:p></t:table-cell>'


def ods_number(value, more="", kind="float"):
    return f'<t:table-cell o:value-type="{kind}" o:value="{value}" {more}><x:p>{value}</x:p></t:table-cell>'


def ods_row(*cells, more=""):
    return f"<t:table-row {more}>{''.join(cells)}</t:table-row>"


def ods(*rows, styles="", columns="", before="", header=HEADER):
    """The rows go below the header. The cell style `c` has the number style `n`."""
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "content.xml": f"<o:document-content {_NAMESPACES}><o:automatic-styles>{styles}"
            '<s:style s:name="c" s:family="table-cell" s:data-style-name="n"/></o:automatic-styles>'
            f'<o:body><o:spreadsheet>{before}<t:table t:name="Data">{columns}'
            f"{ods_row(*map(ods_text, header))}{''.join(rows)}"
            "</t:table></o:spreadsheet></o:body></o:document-content>",
        }
    )
