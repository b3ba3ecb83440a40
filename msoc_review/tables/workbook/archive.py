"""The ZIP archive behind a workbook."""

from copy import copy
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from msoc_review.tables import limits
from msoc_review.tables.other_kinds import refuse_container
from msoc_review.tables.problems import BadTable


class Archive:
    def __init__(self, file: ZipFile, data: bytes) -> None:
        self._file, self.data = file, data
        self.names = {name.replace("\\", "/").lower(): name for name in file.namelist()}
        if self.names.keys().isdisjoint({"xl/workbook.xml", "mimetype"}):
            refuse_container(self.names)
        _check_unpacked_size(file, len(data))

    def read(self, name: str) -> bytes:
        return self._file.read(self.names[name.lower()])

    def replacing(self, name: str, content: bytes) -> BytesIO:
        """A copy with other content in one part."""
        output = BytesIO()
        with ZipFile(output, "w") as file:
            for key, stored_as in self.names.items():
                file.writestr(stored_as, content if key == name.lower() else self.read(key))
        output.seek(0)
        return output


def _check_unpacked_size(archive: ZipFile, packed: int) -> None:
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
