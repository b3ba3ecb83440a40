"""A workbook to grids, one for each visible sheet. Each format's library is imported only when needed."""

from collections.abc import Iterable
from io import BytesIO
from zipfile import ZipFile

from msoc_review.tables import limits
from msoc_review.tables.grid import Grid, Line, is_blank
from msoc_review.tables.other_kinds import DAMAGED, refuse_container
from msoc_review.tables.problems import BadTable
from msoc_review.tables.workbook.archive import Archive
from msoc_review.tables.workbook.cells import Sheet, without_nul


def read_workbook(data: bytes) -> list[Grid]:
    try:
        if not data.startswith(b"PK"):
            from msoc_review.tables.workbook import xls

            return _grids(xls.sheets(data))
        with ZipFile(BytesIO(data)) as file:
            archive = Archive(file, data)
            if "xl/workbook.xml" in archive.names:
                from msoc_review.tables.workbook import xlsx

                return _grids(xlsx.sheets(archive))
            from msoc_review.tables.workbook import ods

            return _grids(ods.sheets(archive)) if ods.is_one(archive) else refuse_container(archive.names)
    except BadTable:
        raise
    except BaseException as error:
        # A damaged file fails in the libraries in any way at all. A panic in calamine is no `Exception`.
        if isinstance(error, Exception) or type(error).__name__ == "PanicException":
            raise BadTable.because(DAMAGED) from error
        raise


def _grids(sheets: Iterable[Sheet]) -> list[Grid]:
    grids, size = [], 0
    for name, rows, merged in sheets:
        size += sum(len(cells) or 1 for cells in rows)
        limits.check_cells(size)
        limits.check_cells(sum(min(bottom, len(rows)) - top for top, bottom, _ in merged if top < len(rows)))
        for top, bottom, column in merged:  # A cell merged down several rows holds for each of them.
            for cells in rows[top + 1 : bottom + 1]:
                if column < min(len(cells), len(rows[top])):
                    cells[column] = rows[top][column]
        lines = [Line(number, cells) for number, cells in enumerate(rows, 1) if not all(map(is_blank, cells))]
        limits.check_rows(len(lines), with_header=True)
        grids.append(Grid(lines, sheet=without_nul(name)))
    return grids
