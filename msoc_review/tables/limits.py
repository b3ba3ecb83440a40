"""How much a file may hold."""

from msoc_review.tables.problems import BadTable

MEGABYTE = 1024 * 1024
MAX_BYTES = 50 * MEGABYTE
MAX_ROWS = 500_000
MAX_ROWS_TO_HEADER = 100
MAX_TEXT_LINES = 2_000_000  # Empty ones too: Excel may write out all 1,048,576 rows of a sheet.
MAX_COLUMNS = 16_384  # As many as a spreadsheet has.
MAX_CELLS = 25_000_000
MAX_ERRORS = 20_000

# Real workbooks unpack to between 5 and 30 times their size.
MAX_UNPACK_RATIO = 100
MIN_UNPACK_ALLOWANCE = 20 * MEGABYTE
MAX_UNPACKED_BYTES = 500 * MEGABYTE
MAX_REPEATED_CELLS = 1_000_000


def check_rows(count: int, *, with_header: bool = False) -> None:
    if count > MAX_ROWS + (MAX_ROWS_TO_HEADER if with_header else 0):
        raise BadTable.because(f"The file has more than {MAX_ROWS:,} rows. Split it into smaller files.")


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise BadTable.because(
            f"The sheet spans more than {MAX_CELLS:,} cells. "
            "Delete stray cells far below or to the right of the table, or split the file."
        )


def check_columns(count: int, row: int) -> None:
    if count > MAX_COLUMNS:
        raise BadTable.because(f"The row has more than {MAX_COLUMNS:,} columns.", row)
