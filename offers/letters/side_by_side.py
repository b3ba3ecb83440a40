"""Two calculations of one figure, set row against row."""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple, TypeVar

from msgspec.structs import replace

from offers.rules.derivations import StoredStep

Item = TypeVar("Item")
_LETTER = re.compile(r"\b[A-Z]{1,2}\b")
_PERIOD = re.compile(r"for \d+ years? from \S+")  # A CRF is the same step over any period.


class Pair(NamedTuple):
    yours: StoredStep | None
    ours: StoredStep | None


def matched(
    yours: Sequence[tuple[str, Item]], ours: Sequence[tuple[str, Item]]
) -> Iterator[tuple[Item | None, Item | None]]:
    """By name, keeping each side's order. What only one side has is paired with None."""
    left, right = ([_PERIOD.sub("", name) for name, _ in side] for side in (yours, ours))
    for change, a, b, c, d in SequenceMatcher(None, left, right, autojunk=False).get_opcodes():
        first, second = [item for _, item in yours[a:b]], [item for _, item in ours[c:d]]
        if change == "equal":
            yield from zip(first, second, strict=True)
        else:
            yield from ((item, None) for item in first)
            yield from ((None, item) for item in second)


def paired(yours: Sequence[StoredStep], ours: Sequence[StoredStep]) -> list[Pair]:
    """Both sides take our letters, which the site shows too. A step that we lack follows D as D1."""
    named = ([(f"{step.label} {step.unit}", step) for step in side[:-1]] for side in (yours, ours))
    pairs = [*map(Pair._make, matched(*named)), Pair(yours[-1], ours[-1])]
    letters, last, extra = {}, "A", 0
    for your, our in pairs:
        last, extra = (our.letter, 0) if our and our.letter != last else (last, extra + (not our))
        if your:
            letters[your.letter] = our.letter if our else f"{last}{extra}"

    def relettered(step: StoredStep) -> StoredStep:
        formula = _LETTER.sub(lambda letter: letters.get(letter[0], letter[0]), step.formula)
        return replace(step, letter=letters[step.letter], formula=formula)

    return [Pair(your and relettered(your), our) for your, our in pairs]


def one_name(yours: str, ours: str) -> str:
    """Such as "CRF for 15 (yours: 5) years", or both in full if they differ in length."""
    your_words, our_words = yours.split(), ours.split()
    if len(your_words) != len(our_words):
        return f"{ours} (yours: {yours})"
    words = zip(your_words, our_words, strict=True)
    return " ".join(our if our == your else f"{our} (yours: {your})" for your, our in words)
