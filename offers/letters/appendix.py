"""A letter's appendix: each derivation, then its sources, once each, and one note on the method."""

from collections.abc import Iterable, Sequence
from itertools import takewhile
from operator import eq, itemgetter

from offers.letters.content import Section, Working
from offers.letters.side_by_side import Pair, one_name, paired
from offers.letters.voice import as_ours
from offers.rules.derivations import StoredStep

_ROUNDING = "We carry each step unrounded, and round each result once, half up, to the cent."
_UNCONFIRMED = " (unconfirmed)"
_DAGGER = "A source marked † has not been checked against the original text."
_BOTH = "A figure between the two columns is the same in both. A dash marks a step that one side lacks."
_FEWEST_SHARED = 3


class Appendix:
    def __init__(self, *, to_seller: bool = True) -> None:
        self._to_seller = to_seller
        self._sections: list[Section] = []
        self._whole: list[tuple[str, list[Working]]] = []
        self._sources: dict[str, int] = {}
        self._caveats: list[str] = []

    def derive(self, title: str, steps: Sequence[StoredStep]) -> None:
        rows = [
            Working(step.letter, f"{step.label} {self._cite(step)}", step.formula, [step.with_unit])
            for step in steps
        ]
        self._add_rows(title, rows, ["Value"])

    def compare(self, title: str, yours: Sequence[StoredStep], ours: Sequence[StoredStep]) -> None:
        self._add_rows(title, [self._row(pair) for pair in paired(yours, ours)], ["Yours", "Ours"])

    def add(self, section: Section) -> None:
        self._sections.append(section)

    def caution(self, caveats: Iterable[str]) -> None:
        self._caveats += caveats

    def sections(self) -> list[Section]:
        listed = " ".join(f"[{number}]\u00a0{source}." for source, number in self._sources.items())
        is_derived = bool(self._sources)
        note = [_ROUNDING] * is_derived + [_DAGGER] * ("†" in listed) + list(dict.fromkeys(self._caveats))
        return [
            *self._sections,
            *[Section("Sources", [listed])] * is_derived,
            *[Section("Note on method", [" ".join(note)])] * bool(note),
        ]

    def _cite(self, *steps: StoredStep) -> str:
        said = (as_ours(step.source, to_seller=self._to_seller) for step in steps)
        sources = dict.fromkeys(each.replace(_UNCONFIRMED, "†").rstrip(".") for each in said)
        numbers = (self._sources.setdefault(source, len(self._sources) + 1) for source in sources)
        return f"[{','.join(map(str, numbers))}]"

    def _row(self, pair: Pair) -> Working:
        steps = [step for step in pair if step]
        first, last = steps[0], steps[-1]
        label, unit = one_name(first.label, last.label), last.unit.replace("$/", "per ").removeprefix("$")
        if unit.lower() not in label.lower():
            label = f"{label}, {unit}"
        formula = last.formula
        if first.formula != formula:
            formula = f"Yours: {first.formula or 'as given'}\nOurs: {formula or 'as given'}"
        values = list(dict.fromkeys(step.shown if step else "—" for step in pair))
        return Working(last.letter, f"{label} {self._cite(*steps)}", formula, values)

    def _add_rows(self, title: str, rows: list[Working], sides: list[str]) -> None:
        """One that begins as an earlier one does refers to it for those steps. Its result always stays."""
        overlaps = [
            (len(list(takewhile(bool, map(eq, rows[:-1], earlier)))), name) for name, earlier in self._whole
        ]
        common, name = max(overlaps, key=itemgetter(0), default=(0, ""))
        self._whole.append((title, rows))
        said = [_BOTH] if len(sides) > 1 and not any(len(each.sides) > 1 for each in self._sections) else []
        if common >= _FEWEST_SHARED:
            said.append(f"Steps {rows[0].letter} to {rows[common - 1].letter} are as under “{name}”.")
            rows = rows[common:]
        if rows:
            self.add(Section(title, said, working=rows, sides=sides))
