"""The workbook of one screening, and that of a whole sheet of offers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from io import BytesIO

from msoc_review.tables.live_xlsx import MOST_ROWS, Cell, live_book
from offers.rules import caps, competitive, floors
from offers.rules.results import Result, StoredBlock
from offers.workbooks.calculation import Calculation, Quantity
from offers.workbooks.layout import (
    CENTS,
    MARK,
    Cover,
    Layout,
    add_calculation,
    add_headings,
    new_page,
    notes_on,
    reference,
)

_TITLES = {"cap": caps.LABEL, "floor": floors.LABEL, "competitive": competitive.LABEL}
_SIDE = "Value"
_VERDICTS = "Prices and verdicts are as screened. A verdict does not follow a changed input."
# A heading for scripts, one for people, and the width.
_BLOCK_COLUMNS = (
    ("segment", "Segment", 12),
    ("block_mw", "MW ICAP", 13),
    ("price", "Price", 14),
    *((name, title, 20) for name, title in _TITLES.items()),
    ("verdict_as_screened", "Verdict as screened", 24),
)
_OFFER_COLUMNS = {"seller": 28, "resource": 28, "delivery_year": 17, "auction": 11}

Found = list[dict[str, Quantity | None]]  # For each of a result's limits.


def _calculation(result: Result) -> tuple[Calculation, Found]:
    calculation, found = Calculation(), Found()
    for index, limits in enumerate(result.limits):
        numbers = [str(block.number) for block in result.blocks if block.limits == index]
        which = f", block{'s' * (len(numbers) > 1)} {', '.join(numbers)}"
        found.append({})
        for name, derivation in limits.derivations.items():
            differs = any(other.derivations[name] != derivation for other in result.limits)
            found[-1][name] = calculation.add_limit(_TITLES[name] + which * differs, derivation)
    return calculation, found


def _limit_cells(block: StoredBlock, found: Found, addresses: Mapping[Quantity, str]) -> Iterator[Cell]:
    """Empty where the screening reports none, as for an invalid block."""
    for name, quantity in found[block.limits].items():
        is_reported = getattr(block, name) is not None
        yield reference(quantity, addresses[quantity]) if quantity and is_reported else Cell(None)


def _block_cells(block: StoredBlock, limits: Iterable[Cell], segment: str, verdict: str) -> list[Cell]:
    return [
        Cell(segment),
        Cell(block.mw, "General"),
        Cell(block.price, f"{CENTS}####"),
        *limits,
        Cell(verdict),
    ]


def _block_headings(names: Sequence[str]) -> list[Cell]:
    first, *figures, last = names
    return [Cell(first), *(Cell(name, "General") for name in figures), Cell(last)]


def _lacks(result: Result) -> Iterator[str]:
    for name, title in _TITLES.items():
        for wanted in dict.fromkeys(limits.derivations[name].wanted for limits in result.limits):
            if wanted:
                yield f"{title} cannot be worked out without: {wanted}."


def screening_workbook(cover: Cover, result: Result) -> bytes:
    output, (calculation, found) = BytesIO(), _calculation(result)
    notes = [*_lacks(result)] if calculation.results else [each.words for each in result.findings]
    with live_book(output, MARK) as book:
        addresses = add_calculation(book, cover, {_SIDE: calculation}, notes)
        if result.blocks:
            _, names, widths = zip(*_BLOCK_COLUMNS, strict=True)
            page = book.page("Blocks", [9, *widths])
            page.add_headings([Cell("Block", "General"), *_block_headings(names)])
            for block in result.blocks:
                limits = _limit_cells(block, found, addresses)
                cells = _block_cells(block, limits, block.segment.label, block.verdict.label)
                page.add([Cell(block.number, "General"), *cells])
            page.add_across(f"In $/MW-day UCAP. {_VERDICTS}", "note")
    return output.getvalue()


def sheet_workbook(offers: Iterable[tuple[Result, Sequence[int]]], most_rows: int = MOST_ROWS) -> bytes:
    """Each result comes with its blocks' rows in the file. A full sheet runs on to another."""
    output, rows, notes = BytesIO(), dict[int, list[Cell]](), dict.fromkeys(notes_on([]))
    with live_book(output, MARK) as book:
        names, _, widths = zip(*_BLOCK_COLUMNS, strict=True)
        first = book.page("Offers", [9, *_OFFER_COLUMNS.values(), *widths])
        first.add_headings([Cell("row", "General"), *map(Cell, _OFFER_COLUMNS), *_block_headings(names)])
        page, pages = None, 0
        for result, numbers in offers:
            calculation, found = _calculation(result)
            named = [result.inputs[name] for name in _OFFER_COLUMNS]
            remarks = [*_lacks(result), *(note for note in notes_on([calculation]) if note not in notes)]
            above = 1 + len(remarks)
            layout = Layout({_SIDE: calculation}, page.rows + above) if page else None
            if page is None or layout is None or layout.last_row > most_rows:
                pages += 1
                page = new_page(book, "Calculations" + f"_{pages}" * (pages > 1))
                add_headings(page, [_SIDE])
                layout = Layout({_SIDE: calculation}, page.rows + above)
            page.add_across(" · ".join(named), "title")
            for remark in remarks:
                page.add_across(remark, "note")
            layout.add_sections(page)
            addresses = {quantity: f"{page.name}!{cell}" for quantity, cell in layout.addresses.items()}
            for number, block in zip(numbers, result.blocks, strict=True):
                limits = _limit_cells(block, found, addresses)
                cells = _block_cells(block, limits, block.segment.value, block.verdict.value)
                rows[number] = [Cell(number, "General"), *map(Cell, named), *cells]
        for number in sorted(rows):
            first.add(rows[number])
        last = book.page("Notes", [110])
        for note in (*notes, _VERDICTS):
            last.add([Cell(note)])
    return output.getvalue()
