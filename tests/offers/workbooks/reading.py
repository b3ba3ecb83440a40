"""Reading a workbook, and typing into one."""

import re
from io import BytesIO
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from tests.stack.libreoffice import rewritten


def sheets_of(book):
    """{name: rows}, with the values that are stored."""
    opened = CalamineWorkbook.from_filelike(BytesIO(book))
    return {name: opened.get_sheet_by_name(name).to_python(False) for name in opened.sheet_names}


def records_of(book):
    headings, *rows = next(iter(sheets_of(book).values()))
    return [dict(zip(headings, row, strict=True)) for row in rows]


def figures_of(book, sides=1):
    """{label: each side's value}. A result stands above the step of the same name, and is the one given."""
    return {row[0]: row[1 : 1 + sides] for row in reversed(sheets_of(book)["Calculation"])}


def formulas_of(book, sheet=1):
    xml = ZipFile(BytesIO(book)).read(f"xl/worksheets/sheet{sheet}.xml").decode()
    return dict(re.findall(r'<c r="(\w+)"[^>]*><f[^>]*>([^<]*)</f>', xml))


def typed_into(book, sheet, values):
    """With {address: number} typed over the cells that hold no formula."""

    def typed(found):
        if found["at"] not in values:
            return found[0]
        return f'<c r="{found["at"]}" {found["style"]}><v>{values[found["at"]]}</v></c>'

    cell = re.compile(r'<c r="(?P<at>\w+)" (?P<style>s="\d+")(?:/>|><v>[^<]*</v></c>)')
    return rewritten(book, lambda name, xml: cell.sub(typed, xml) if f"sheet{sheet}." in name else xml)
