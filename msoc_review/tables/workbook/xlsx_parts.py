"""The parts of an Excel workbook that tell where its sheets are, and how their cells are formatted."""

import posixpath
from xml.etree import ElementTree

from msoc_review.tables.workbook.archive import Archive

# Only the kind of each built-in date and time matters.
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"} | dict.fromkeys(map(str, (*range(14, 23), 45, 46, 47)), "d")


class Parts:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._workbook = self._tree("xl/workbook.xml")

    def _tree(self, name: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._archive.read(name))

    def sheet_part(self, name: str) -> str:
        entry = next(each for each in self._workbook.iterfind(".//{*}sheet") if each.get("name") == name)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        links = self._tree("xl/_rels/workbook.xml.rels")
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")

    @property
    def awaits_calculation(self) -> bool:
        """A program wrote it, and left the formulas for a spreadsheet to work out."""
        settings = self._workbook.find("{*}calcPr")
        return settings is not None and settings.get("fullCalcOnLoad") in ("1", "true")

    def number_formats(self) -> dict[int, str]:
        """The code of each style."""
        if "xl/styles.xml" not in self._archive.names:
            return {}
        styles = self._tree("xl/styles.xml")
        codes = _BUILT_IN_FORMATS | {
            each.attrib["numFmtId"]: each.get("formatCode", "")
            for each in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        used = (codes.get(each.get("numFmtId", ""), "") for each in styles.iterfind("{*}cellXfs/{*}xf"))
        return dict(enumerate(used))
