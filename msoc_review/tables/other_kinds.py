"""Files that people take for tables: what each is, and how to get a table out of it."""

import re
from collections.abc import Collection
from typing import NoReturn

from msoc_review.tables.problems import BadTable

_SAVE = "Open it in a spreadsheet, and save it as an Excel workbook (.xlsx) or as CSV."
_ORIGINAL = "Use the spreadsheet or CSV file that it was made from."
_UNPACK = "Unpack it, and use the CSV file or workbook inside."
_DOCUMENT = f"The file is a text document or a presentation. {_ORIGINAL}"
PASSWORD = "The workbook has a password. Open it, remove the password, and save it again."
DAMAGED = "The workbook is damaged or incomplete. Open it in a spreadsheet and save it again."

_BY_FIRST_BYTES = {
    (b"%PDF-",): f"The file is a PDF. {_ORIGINAL}",
    (b"{\\rtf",): _DOCUMENT,
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a"): f"The file is a picture. {_ORIGINAL}",
    (b"7z\xbc\xaf", b"Rar!\x1a", b"\xfd7zXZ", b"BZh91AY", b"\x1f\x8b"): f"The file is an archive. {_UNPACK}",
    (b"PAR1\x15",): "The file is a Parquet file. Export its table as CSV.",
}
_WEB_PAGE = f"The file is a web page (HTML), whatever its name says. {_SAVE}"
# In order: an XML spreadsheet has a <Table> too, and Excel's web pages use its namespaces.
_BY_FIRST_TEXT = {
    r"<(?=.*<(\w+:)?(workbook|document)\s[^>]*(:office:spreadsheet|:opendocument:))(?!html)": (
        f"The file is an XML spreadsheet, whatever its name says. {_SAVE}"
    ),
    r"(<[?!][^>]*>\s*)*<(!doctype html|html|head|body|meta|style|table|div)\b|mime-version:": _WEB_PAGE,
    r"<\?xml\s": "The file is XML, not a table. Export or download it as CSV.",
    r'(\[\s*)?\{\s*"[^"\n]*"\s*:': "The file is JSON, not a table. Export or download it as CSV.",
}
_SAMPLE = 4096


def refuse_by_bytes(data: bytes) -> None:
    for starts, message in _BY_FIRST_BYTES.items():
        if data.startswith(starts):
            raise BadTable.because(message)


def refuse_by_text(text: str) -> None:
    sample = text[:_SAMPLE].lstrip()
    if sample.startswith(("<", "{", "[", "MIME")):
        for pattern, message in _BY_FIRST_TEXT.items():
            if re.match(pattern, sample, re.IGNORECASE | re.DOTALL):
                raise BadTable.because(message)


def refuse_container(names: Collection[str]) -> NoReturn:
    """By the names, in lower case, of the parts of a ZIP archive or a compound document."""
    if "encryptedpackage" in names:
        raise BadTable.because(PASSWORD)
    if "xl/workbook.bin" in names:
        raise BadTable.because(f"The file is a binary workbook (.xlsb). {_SAVE}")
    if "index/document.iwa" in names:
        raise BadTable.because("The file is in Apple's own format. In Numbers, export it to Excel or CSV.")
    if any(name.startswith(("word/", "ppt/", "worddocument", "powerpoint", "content.xml")) for name in names):
        raise BadTable.because(_DOCUMENT)
    if "root entry" in names:
        raise BadTable.because(f"The file is an Office file, but not a workbook. {_ORIGINAL}")
    if any(name.startswith("xl/") for name in names):
        raise BadTable.because(DAMAGED)
    raise BadTable.because(f"The file is a ZIP archive, not a workbook. {_UNPACK}")
