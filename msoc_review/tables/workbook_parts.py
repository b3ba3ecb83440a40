"""The ZIP archive behind a workbook: its size when unpacked, and its parts."""

import posixpath
import re
from copy import copy
from xml.etree import ElementTree
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from msoc_review.tables import limits
from msoc_review.tables.problems import BadTable

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].')


def check_unpacked_size(archive: ZipFile, packed: int) -> None:
    allowance = max(limits.MIN_UNPACK_ALLOWANCE, limits.MAX_UNPACK_RATIO * packed)
    allowance = min(allowance, limits.MAX_UNPACKED_BYTES)
    if sum(member.file_size for member in archive.infolist()) > allowance:
        raise BadTable.because(
            f"The workbook unpacks to more than {allowance // limits.MEGABYTE} MB, far beyond its size. "
            "Copy the table into a new workbook, or save it as CSV."
        )
    for member in archive.infolist():
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise BadZipFile("Workbooks are not compressed this way.")
        # The stated sizes may be false, and calamine would not stop at them. Try for one more byte.
        probe = copy(member)
        probe.file_size += 1
        with archive.open(probe) as stream:
            size = sum(map(len, iter(lambda: stream.read(limits.MEGABYTE), b"")))
        if size != member.file_size:
            raise BadZipFile("A part is not of its stated size.")


class Parts:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        if "xl/workbook.xml" not in self._names:
            raise BadTable.because("The file is not an Excel workbook. Save it as .xlsx or as CSV.")
        self._workbook = self._tree("xl/workbook.xml")

    def _read(self, name: str) -> bytes:
        return self._archive.read(self._names[name.lower()])

    def _tree(self, name: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._read(name))

    def sheet(self, name: str) -> bytes:
        entry = next(each for each in self._workbook.iterfind(".//{*}sheet") if each.get("name") == name)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        links = self._tree("xl/_rels/workbook.xml.rels")
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        return self._read(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/"))

    @property
    def awaits_calculation(self) -> bool:
        """A program wrote it, and left the formulas for a spreadsheet to work out."""
        settings = self._workbook.find("{*}calcPr")
        return settings is not None and settings.get("fullCalcOnLoad") in ("1", "true")

    def number_formats(self) -> dict[int, str]:
        """By style, the formats that change a number's meaning: `%`, or zeros to pad an id with."""
        if "xl/styles.xml" not in self._names:
            return {}
        styles = self._tree("xl/styles.xml")
        codes = _BUILT_IN_FORMATS | {
            each.attrib["numFmtId"]: _LITERALS.sub("", each.get("formatCode", ""))
            for each in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        used = (codes.get(each.get("numFmtId", ""), "") for each in styles.iterfind("{*}cellXfs/{*}xf"))
        return {
            style: "%" if "%" in code else code
            for style, code in enumerate(used)
            if "%" in code or re.fullmatch("0{2,40}", code)
        }
