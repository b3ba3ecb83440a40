"""Calculations on a sheet: a row for each quantity, and a column for each side."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from msoc_review.tables.live_xlsx import Book, Cell, Look, Page
from offers.rules import units
from offers.workbooks.calculation import INPUTS, UNKNOWN, Calculation, Quantity

MARK = "Confidential"
CENTS = "$#,##0.00"
_COLUMNS = "BC"  # Of the sides.
_DIFFERENCE = "+{0};-{0};"  # No difference shows as nothing.

_HOW = (
    "The blue figures on yellow are inputs: change one, and every step after it follows. What picks a "
    "rule or a table, such as the year, technology, zone, cap basis or recovery period, is fixed."
)
_EARLIER = (
    "An earlier release stored this result, and kept less of it. Some amounts stand inside their formulas. "
    "Where a rule has two branches (a bonus or a charge, the stop-loss, the CPQR floor) only the one that "
    "applied is here, and a CRF's depreciation is a fixed value. So a changed input may not give what the "
    "review would."
)
_PROVISIONAL = "It rests on provisional parameters, so the result may change."

Key = tuple[str, str]


class Cover(NamedTuple):
    title: str
    scope: str


def notes_on(calculations: Sequence[Calculation]) -> Iterator[str]:
    yield _HOW
    if any(each.is_from_earlier_release for each in calculations):
        yield _EARLIER
    if any(each.is_provisional for each in calculations):
        yield _PROVISIONAL


def _number_format(quantity: Quantity) -> str:
    if not quantity.unit.startswith("$"):
        return "General" if quantity.is_input or quantity.is_rounded else "0.000000"
    is_short = quantity.is_rounded or quantity.unit in (units.DOLLARS, units.PER_YEAR)
    return CENTS if is_short else CENTS + ("##" if quantity.is_input else "00")


def reference(quantity: Quantity, address: str, look: Look = "plain") -> Cell:
    """A cell that repeats a result."""
    return Cell(
        UNKNOWN if quantity.value is None else quantity.value, _number_format(quantity), address, look
    )


def _merged(sides: Iterable[Iterable[Key]]) -> dict[str, list[Key]]:
    """By section, inputs first. A row that only a later side has comes after its neighbour on that side."""
    keys: list[Key] = []
    for side in sides:
        at, known = 0, set(keys)
        for key in side:
            if key in known:
                at = keys.index(key)
            else:
                keys.insert(at, key)
            at += 1
    sections: dict[str, list[Key]] = {INPUTS: []}
    for key in keys:
        sections.setdefault(key[0], []).append(key)
    return {section: found for section, found in sections.items() if found}


def new_page(book: Book, name: str, sides: int = 1) -> Page:
    return book.page(name, [48, *[17] * (sides * 2 - 1), 19, 62, 44])


def add_headings(page: Page, names: Sequence[str]) -> None:
    figures = [Cell(name, "General") for name in (*names, *["Difference"] * (len(names) - 1))]
    page.add_headings([Cell("Quantity"), *figures, *map(Cell, ("Unit", "Formula", "Source"))])


class Layout:
    """Where each quantity stands, if the sections begin after `above` rows."""

    def __init__(self, sides: Mapping[str, Calculation], above: int) -> None:
        self._sides = sides
        self._sections = _merged(side.quantities for side in sides.values())
        self.addresses: dict[Quantity, str] = {}
        self.last_row = above
        for keys in self._sections.values():
            self.last_row += 1
            for key in keys:
                self.last_row += 1
                for column, side in zip(_COLUMNS, sides.values(), strict=False):
                    if key in side.quantities:
                        self.addresses[side.quantities[key]] = f"{column}{self.last_row}"

    def add_results(self, page: Page, titles: Iterable[str]) -> None:
        for title in titles:
            found = [side.results.get(title) for side in self._sides.values()]
            cells = [
                reference(each, self.addresses[each], "result") if each else Cell(None) for each in found
            ]
            unit = next(each.unit for each in found if each)
            rest = [Cell(unit, look="quiet"), Cell(None), Cell(None)]
            page.add(
                [Cell(title, look="result"), *cells, *_difference(found, page.rows + 1, "result"), *rest]
            )

    def add_sections(self, page: Page) -> None:
        for section, keys in self._sections.items():
            page.add_across(section, "band")
            for key in keys:
                found = [side.quantities.get(key) for side in self._sides.values()]
                named = {name: each for name, each in zip(self._sides, found, strict=True) if each}
                last = list(named.values())[-1]
                look: Look = "result" if last.is_rounded else "plain"
                texts = (
                    last.unit,
                    _of_each({name: each.words for name, each in named.items()}),
                    _of_each({name: each.source for name, each in named.items()}),
                )
                figures = [
                    *(self._cell(each, look) for each in found),
                    *_difference(found, page.rows + 1, look),
                ]
                page.add(
                    [Cell(last.label, look=look), *figures, *(Cell(each, look="quiet") for each in texts)]
                )

    def _cell(self, quantity: Quantity | None, look: Look) -> Cell:
        if quantity is None:
            return Cell("—", "General", look="quiet")
        if quantity.is_input:
            return Cell(quantity.value, _number_format(quantity), look="input")
        return reference(quantity, quantity.formula(self.addresses.__getitem__), look)


def _of_each(texts: Mapping[str, str]) -> str:
    distinct = set(texts.values())
    return (
        distinct.pop() if len(distinct) == 1 else " ".join(f"{name}: {text}." for name, text in texts.items())
    )


def _difference(found: Sequence[Quantity | None], row: int, look: Look) -> list[Cell]:
    if len(found) == 1:
        return []
    first, second = found
    if not (first and second) or first.value is None or second.value is None:
        return [Cell(None)]
    formula = f"ROUND({_COLUMNS[1]}{row}-{_COLUMNS[0]}{row},6)"
    number_format = _DIFFERENCE.format(_number_format(second))
    return [Cell(round(second.value - first.value, 6), number_format, formula, look)]


def add_calculation(
    book: Book, cover: Cover, sides: Mapping[str, Calculation], notes: Iterable[str] = ()
) -> dict[Quantity, str]:
    """A sheet with the results above their inputs and steps. It gives addresses for other sheets to use."""
    page = new_page(book, "Calculation", len(sides))
    page.add_across(cover.title, "title")
    for note in (cover.scope, *notes_on(list(sides.values())), *notes):
        page.add_across(note, "note")
    add_headings(page, list(sides))
    titles = dict.fromkeys(title for side in sides.values() for title in side.results)
    layout = Layout(sides, page.rows + len(titles))
    layout.add_results(page, titles)
    layout.add_sections(page)
    return {quantity: f"{page.name}!{address}" for quantity, address in layout.addresses.items()}
