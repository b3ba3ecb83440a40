"""Validation for the engine's frozen inputs."""

import math
from collections.abc import Collection, Sized
from decimal import Decimal
from numbers import Real
from typing import Any


class BadInput(ValueError):
    """Input the engine refuses. `problems` has a message for each field at fault."""

    def __init__(self, problems: dict[str, str]) -> None:
        super().__init__(problems)
        self.problems = problems

    def __str__(self) -> str:
        return " ".join(f"{field}: {message}" for field, message in self.problems.items())


class Checks:
    """Gathers every problem of a dataclass, and stores its valid fields as plain Python values."""

    def __init__(self, owner: object) -> None:
        self.owner = owner
        self.problems: dict[str, str] = {}

    def refuse(self, field: str, message: str) -> None:
        self.problems.setdefault(field, message)

    def store(self, field: str, value: object) -> None:
        object.__setattr__(self.owner, field, value)

    def number(self, field: str, low: float, high: float, *, optional: bool = False) -> None:
        value = getattr(self.owner, field)
        if value is None and optional:
            return
        if low <= as_float(value) <= high:
            self.store(field, float(value))
        else:
            self.refuse(field, f"Must be a number from {low:,} to {high:,}.")

    def whole(self, field: str, low: int, high: int, *, optional: bool = False) -> None:
        value = getattr(self.owner, field)
        if value is None and optional:
            return
        if as_float(value).is_integer() and low <= int(value) <= high:
            self.store(field, int(value))
        else:
            self.refuse(field, f"Must be a whole number from {low:,} to {high:,}.")

    def choice(self, field: str, choices: tuple[str, ...]) -> None:
        if getattr(self.owner, field) not in choices:
            self.refuse(field, f"Must be one of {', '.join(choices)}.")

    def items(self, field: str, kind: type, most: int) -> tuple[Any, ...]:
        """The field as a tuple; empty if it is refused."""
        values = getattr(self.owner, field)
        if isinstance(values, Sized) and len(values) > most:
            self.refuse(field, f"Must have at most {most:,} entries, not {len(values):,}.")
        elif not isinstance(values, Collection) or not all(isinstance(value, kind) for value in values):
            self.refuse(field, f"Must be a list of {'numbers' if kind is object else kind.__name__}.")
        else:
            self.store(field, tuple(values))
            return tuple(values)
        return ()

    def finish(self) -> None:
        if self.problems:
            raise BadInput(self.problems)


def as_float(value: Any) -> float:
    """NaN, which fails every comparison, for whatever is not a number."""
    if type(value) is float:
        return value
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        return math.nan
    try:
        return float(value)
    except (OverflowError, ValueError):
        return math.nan
