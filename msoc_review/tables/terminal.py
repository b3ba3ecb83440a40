"""Tables and text for a terminal."""

import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence


def printable(text: str) -> str:
    """Control characters are spelled out, so that a file's text cannot move the cursor or fake a line."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def aligned_lines(
    header: Sequence[str], rows: Iterable[Sequence[str]], *, right: Collection[str] = ()
) -> Iterator[str]:
    """The header, a rule and the rows. The columns that `right` names are aligned to the right."""
    table = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(_width, column)) for column in zip(*table, strict=True)]
    table.insert(1, ["-" * width for width in widths])
    pads = [str.rjust if name in right else str.ljust for name in header]
    for row in table:
        cells = zip(row, widths, pads, strict=True)
        yield (
            "  ".join(pad(cell, width + len(cell) - _width(cell)) for cell, width, pad in cells).rstrip()
            + "\n"
        )


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c))
