"""A file to grids of cells. Its content tells its kind, whatever its name says."""

import gzip
import zlib
from collections.abc import Callable
from io import BytesIO
from pathlib import Path

from msoc_review.tables import limits
from msoc_review.tables.delimited import read_delimited
from msoc_review.tables.grid import Grid
from msoc_review.tables.other_kinds import refuse_by_bytes
from msoc_review.tables.problems import BadTable

Source = bytes | Path

_GZIP = b"\x1f\x8b"
_ZIP = b"PK\x03\x04"
_COMPOUND_DOCUMENT = b"\xd0\xcf\x11\xe0"


def read_grids(source: Source, is_heading: Callable[[str], bool] | None = None) -> list[Grid]:
    """Every visible sheet that holds something; a text file is one sheet."""
    data = source if isinstance(source, bytes) else load(source)
    if len(data) > limits.MAX_BYTES:
        raise BadTable.because(
            f"The file is larger than {limits.MAX_BYTES // limits.MEGABYTE} MB. Split it into smaller files."
        )
    if data.startswith(_GZIP):
        data = _unpack(data)
    refuse_by_bytes(data)
    if data.startswith((_ZIP, _COMPOUND_DOCUMENT)):
        from msoc_review.tables.workbook import read_workbook  # Text files need not wait for it.

        grids = read_workbook(data)
    else:
        grids = [read_delimited(data, is_heading)]
    if filled := [grid for grid in grids if grid.lines]:
        return filled
    raise BadTable.because("The file is empty.")


def _unpack(data: bytes) -> bytes:
    try:
        with gzip.GzipFile(fileobj=BytesIO(data)) as file:
            unpacked = file.read(limits.MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise BadTable.because("The gzip file is damaged or incomplete. Fetch or pack it again.") from None
    if len(unpacked) > limits.MAX_BYTES:
        most = limits.MAX_BYTES // limits.MEGABYTE
        raise BadTable.because(f"The file unpacks to more than {most} MB. Split it into smaller files.")
    return unpacked


def load(path: Path) -> bytes:
    """At most one byte past the size limit, which is enough to refuse the file."""
    try:
        with path.open("rb") as file:
            return file.read(limits.MAX_BYTES + 1)
    except FileNotFoundError:
        raise BadTable.because("There is no such file.") from None
    except IsADirectoryError:
        raise BadTable.because("This is a directory, not a file.") from None
    except OSError as error:
        raise BadTable.because(f"The file cannot be read: {error.strerror}.") from None
