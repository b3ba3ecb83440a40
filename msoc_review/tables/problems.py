"""What is wrong with a file, and where."""

from collections.abc import Iterable
from typing import NamedTuple, Self


class Problem(NamedTuple):
    """An error or a warning. `row` is the number that a spreadsheet shows."""

    message: str
    row: int | None = None
    column: str = ""

    def __str__(self) -> str:
        place = [f"row {self.row}" if self.row else "", f"column {self.column}" if self.column else ""]
        return f"{', '.join(filter(None, place))}: {self.message}" if any(place) else self.message


class BadTable(ValueError):
    """The file cannot be used. Warnings come along, because they often explain the errors."""

    def __init__(self, errors: Iterable[Problem], warnings: Iterable[Problem] = ()) -> None:
        self.errors = sorted(errors, key=lambda error: error.row or 0)
        self.warnings = list(warnings)
        super().__init__(self.errors, self.warnings)

    def __str__(self) -> str:
        return "\n".join(map(str, self.errors))

    @classmethod
    def because(cls, message: str, row: int | None = None) -> Self:
        return cls([Problem(message, row)])
