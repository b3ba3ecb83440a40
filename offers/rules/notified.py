"""The values that a notice states for one resource. When any of them moves, a correction is owed."""

from decimal import Decimal

from offers.rules.money import dollars, plain
from offers.rules.records import FORMAT, Stored


class CapStretch(Stored, frozen=True):
    mw: Decimal | None  # None for the rest of the position, so that a new position moves no cap.
    value: Decimal | None  # None while a figure is missing.

    def __str__(self) -> str:
        price = "not known yet" if self.value is None else dollars(self.value)
        return price if self.mw is None else f"{price} for {plain(self.mw)} MW"


class Notified(Stored, frozen=True, kw_only=True):
    format: int = FORMAT
    caps: list[CapStretch]  # Empty where no cap applies.
    floor: Decimal | None
    lacks_floor: bool
    needs_own_floor: bool = False  # Under MOPR, with no default for its technology.

    @property
    def cap_text(self) -> str:
        return ", then ".join(map(str, self.caps)) or "none"

    @property
    def floor_text(self) -> str:
        if self.needs_own_floor:
            return "needs its own"
        return "not known yet" if self.lacks_floor else "none" if self.floor is None else dollars(self.floor)

    def __str__(self) -> str:
        return f"cap {self.cap_text}; floor {self.floor_text}"
