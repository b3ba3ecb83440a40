import pytest

from msoc_review.tables.files import read_grids
from msoc_review.tables.problems import BadTable
from tests.tables.books import zipped

_EXCEL = 'xmlns="urn:schemas-microsoft-com:office:spreadsheet"'


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b'<html><body>\n<table border="1">\n<tr style="a; b;"><th>seller', "a web page .*save it as"),
        ("\n<!DOCTYPE html><p>Log in".encode("utf-16"), "a web page"),
        (b'<?xml version="1.0"?><!-- Export --><TABLE><tr><td>1', "a web page"),
        (b"MIME-Version: 1.0\nX-Document-Type: Workbook", "a web page"),
        (f'<?xml version="1.0"?>\n<Workbook {_EXCEL}><Table>'.encode(), "an XML spreadsheet.*save it as"),
        (b'<?xml version="1.0"?><offers/>', "is XML, not a table"),
        (b'[\n {"seller": "a"}]', "is JSON"),
        (b"%PDF-1.7\n", "is a PDF"),
        (b"\x89PNG\r\n", "is a picture"),
        (b"7z\xbc\xaf\x27\x1c", "an archive. Unpack it"),
        (zipped({"offers.csv": "a,b"}), "ZIP archive, not a workbook. Unpack it"),
        (zipped({"word/document.xml": ""}), "a text document"),
        (zipped({"mimetype": "application/vnd.oasis.opendocument.text", "content.xml": ""}), "text document"),
        (zipped({"xl/workbook.bin": ""}), r"\(\.xlsb\)"),
        (zipped({"Index/Document.iwa": ""}), "In Numbers, export"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_table_is_named(data, cause):
    with pytest.raises(BadTable, match=cause):
        read_grids(data)


@pytest.mark.parametrize("title", ["<Draft> offers", "[2026] offers", "{name}"])
def test_a_title_in_brackets_is_still_a_table(title):
    assert len(read_grids(f"{title}\na,b\n1,2\n".encode())[0].lines) == 3
