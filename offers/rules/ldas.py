"""LDAs that a site adds to the shipped ones, and how they nest."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, Self

RTO = "RTO"


class AddedLda(NamedTuple):
    name: str
    parent: str
    members: tuple[str, ...]  # LDAs: every zone is one.

    @property
    def outline(self) -> str:
        """As it is stored and exported: `RTO: AEP APS`."""
        return f"{self.parent}: {' '.join(self.members)}" if self.members else self.parent

    @classmethod
    def from_outline(cls, name: str, outline: str) -> Self:
        parent, *members = re.split(r"[:\s]+", outline)
        return cls(name, parent, tuple(members))

    @property
    def description(self) -> str:
        holding = f"holding {', '.join(self.members)}" if self.members else "as a part of that zone"
        return f"inside {self.parent}, {holding}"


class Nesting:
    """Which LDA lies directly inside which.

    An added LDA that does not fit holds nothing, and is explained in `misfits`. It keeps its name, since a
    later release may redraw the shipped LDAs under a site whose resources use it.
    """

    def __init__(self, chains: Iterable[tuple[str, ...]], added: Iterable[AddedLda]) -> None:
        self._parents: dict[str, str | None] = {}
        self._zones = set()
        for chain in chains:
            self._parents |= zip(chain, (*chain[1:], None), strict=True)
            self._zones |= set(chain[:1]) - {RTO}
        # One that a later release ships gives way to the shipped one.
        self.added: Mapping[str, AddedLda] = {
            each.name: each for each in added if each.name not in self._parents
        }
        waiting = list(self.added.values())
        while ready := next((each for each in waiting if not any(self._faults(each))), None):
            self._insert(ready)
            waiting.remove(ready)
        self.misfits = {each.name: next(self._faults(each)) for each in waiting}
        self._parents |= {each.name: each.parent if each.parent in self._parents else RTO for each in waiting}

    def __iter__(self) -> Iterator[str]:
        return iter(self._parents)

    def around(self, lda: str) -> tuple[str, ...]:
        """The LDA and those that hold it, innermost first. Raises `KeyError`."""
        parent = self._parents[lda]
        return (lda, *self.around(parent)) if parent else (lda,)

    def _outermost(self, lda: AddedLda) -> list[str]:
        """A member that lies inside another member comes with it."""
        return [each for each in lda.members if set(lda.members).isdisjoint(self.around(each)[1:])]

    def _insert(self, lda: AddedLda) -> None:
        self._parents |= dict.fromkeys(self._outermost(lda), lda.name) | {lda.name: lda.parent}

    def _faults(self, lda: AddedLda) -> Iterator[str]:
        name, parent = lda.name, lda.parent
        if name in (parent, *lda.members):
            yield f"{name} cannot lie inside itself."
        elif unplaced := [each for each in (parent, *lda.members) if each not in self._parents]:
            why = "cannot be placed before it" if unplaced[0] in self.added else "would not be an LDA"
            yield f"{name} is defined by {unplaced[0]}, which {why}. Correct {name} first."
        elif not lda.members and parent not in self._zones:
            yield f"Name the zones or LDAs inside {name}. Only an LDA that is part of one zone holds none."
        else:
            for member in self._outermost(lda):
                around = self.around(member)[1:]
                if parent not in around:
                    yield f"{name} cannot hold {member}, which is not inside {name}'s parent, {parent}."
                elif around[0] != parent:
                    split = around[around.index(parent) - 1]
                    yield (
                        f"{name} cannot take {member} out of {split}: LDAs nest, and never overlap. Put all "
                        f"of {split} inside {name}, or make {around[0]} the parent of {name}."
                    )
