"""An offer's blocks, from the rows of a sheet."""

from collections.abc import Sequence

from offers.rules import Block, Segment
from offers.uploads.kinds.base import Importer

MAX_BLOCKS = 100
_ORDER = {segment: place for place, segment in enumerate(Segment)}


def checked_blocks(importer: Importer, rows: Sequence[tuple[int, Block]]) -> tuple[Block, ...]:
    """By segment. What is wrong with them goes to the importer's errors."""
    if len(rows) > MAX_BLOCKS:
        importer.refuse(
            f"The offer has {len(rows):,} blocks. The market allows ten in each segment.", rows[0][0]
        )
        rows = rows[:MAX_BLOCKS]
    for at, block in rows:
        # An offer binds, so it is never rounded on the seller's behalf.
        for name, figure, most in (("price", block.price, 2), ("block_mw", block.mw, 3)):
            if figure != round(figure, most):
                importer.refuse(f"{figure:f} has more than {most} decimal places. Round it first.", at, name)
    blocks = (Block(each.mw, each.price, each.segment) for _, each in rows)
    return tuple(sorted(blocks, key=lambda each: _ORDER[each.segment]))
