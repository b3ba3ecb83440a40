"""The workbook of a request, and that of a determination, with the two sides in adjoining columns."""

from collections.abc import Iterator, Sequence
from io import BytesIO

from msoc_review.tables.live_xlsx import Book, Cell, live_book
from offers.rules.requests.results import Comparison, StoredValuation
from offers.workbooks.calculation import Calculation
from offers.workbooks.layout import CENTS, MARK, Cover, add_calculation

_SELLER, _MONITOR = "Seller", "Monitor"
_EFFECTS = (
    "Each effect is as determined, and does not follow a changed input. The changes are made one after "
    "another, so their effects add up to the whole difference."
)


def _calculation(valuation: StoredValuation, name: str, numbers: Sequence[int]) -> Calculation:
    calculation = Calculation()
    for crf in valuation.crfs:
        calculation.add_factor(crf)
    blocks = dict(zip((each.number for each in valuation.schedule), valuation.derivations, strict=True))
    for number in numbers:  # A block that was struck has fallen back into the first.
        title = f"{name}, block {number}" if len(numbers) > 1 else name
        calculation.add_limit(title, blocks.get(number, valuation.derivations[0]))
    return calculation


def _numbers(*valuations: StoredValuation) -> list[int]:
    return sorted({each.number for valuation in valuations for each in valuation.schedule})


def _lacks(*valuations: StoredValuation) -> Iterator[str]:
    for wanted in dict.fromkeys(each.wanted for each in valuations if each.lacks):
        yield f"It cannot be worked out without: {wanted}."


def request_workbook(cover: Cover, name: str, valuation: StoredValuation) -> bytes:
    """`name` is what the request asks for, such as "Offer cap"."""
    output = BytesIO()
    with live_book(output, MARK) as book:
        sides = {_SELLER: _calculation(valuation, name, _numbers(valuation))}
        add_calculation(book, cover, sides, _lacks(valuation))
    return output.getvalue()


def determination_workbook(
    cover: Cover, name: str, comparison: Comparison, *, is_in_mw: bool = False
) -> bytes:
    output, both = BytesIO(), (comparison.sellers, comparison.monitors)
    with live_book(output, MARK) as book:
        sellers, monitors = (_calculation(each, name, _numbers(*both)) for each in both)
        add_calculation(book, cover, {_SELLER: sellers, _MONITOR: monitors}, _lacks(*both))
        _add_changes(book, comparison, "General" if is_in_mw else CENTS)
    return output.getvalue()


def _add_changes(book: Book, comparison: Comparison, number_format: str) -> None:
    rows, totals = [row for row in comparison.rows if row.effects], comparison.totals
    if not rows:
        return
    page = book.page("Changes", [36, 32, 32, *[18] * len(totals), 64])
    effects = [f"Effect on block {each.number}" if len(totals) > 1 else "Effect" for each in totals]
    page.add_headings(
        [
            *map(Cell, ("Line", _SELLER, _MONITOR)),
            *(Cell(each, "General") for each in effects),
            Cell("Reason"),
        ]
    )
    for row in rows:
        figures = (Cell(effect, number_format) for effect in row.effects)
        page.add([*map(Cell, (row.line, row.sellers, row.monitors)), *figures, Cell(row.reason)])
    page.add_across(_EFFECTS, "note")
