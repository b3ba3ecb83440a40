"""A demand (VRR) curve: straight lines between its points, and flat beyond both ends."""

from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from itertools import pairwise
from typing import NamedTuple, Self

from offers.rules.money import round_half_up, to_cents

MOST_POINTS = 20
_LARGEST = Decimal(1_000_000)
_HOW = "Write each point as MW @ price, with semicolons between them: 100 @ 200; 200 @ 0."


class Point(NamedTuple):
    mw: Decimal
    price: Decimal


@dataclass(frozen=True)
class Demand:
    points: tuple[Point, ...]

    def __post_init__(self) -> None:
        if not 2 <= len(self.points) <= MOST_POINTS:
            raise ValueError(f"A curve needs from 2 to {MOST_POINTS} points. {_HOW}")
        if not all(
            figure.is_finite() and 0 <= figure <= _LARGEST for point in self.points for figure in point
        ):
            raise ValueError(f"A curve's MW and prices must be from 0 to {_LARGEST:,}.")
        for left, right in pairwise(self.points):
            if right.price > left.price:
                raise ValueError(
                    f"The curve rises, from {left.price} at {left.mw} MW to {right.price} at {right.mw} MW. "
                    "A demand curve may only fall or stay flat."
                )

    @classmethod
    def through(cls, points: list[Point]) -> Self:
        return cls(tuple(sorted(points, key=lambda point: (point.mw, -point.price))))

    @classmethod
    def parse(cls, text: str) -> Self:
        pairs = [part.split("@") for part in text.replace("\n", ";").split(";") if part.strip()]
        try:
            points = [Point(Decimal(mw), Decimal(price.strip().removeprefix("$"))) for mw, price in pairs]
            return cls.through(points)
        except InvalidOperation:
            raise ValueError(f"A point of the curve is not a plain number. {_HOW}") from None
        except ValueError:
            if any(len(pair) != 2 for pair in pairs):
                raise ValueError(_HOW) from None
            raise

    def __str__(self) -> str:
        return "; ".join(f"{mw:f} @ {price:f}" for mw, price in self.points)

    @property
    def has_floor(self) -> bool:
        """PJM posted some years' curves with their price floor and cap already in the points."""
        return self.points[-1].price > 0

    def scaled(self, mw: Decimal, price: Decimal) -> Self:
        points = (Point(round_half_up(each.mw * mw, 1), to_cents(each.price * price)) for each in self.points)
        return type(self)(tuple(points))

    def held(self, floor: Decimal | None, cap: Decimal | None) -> Self:
        """Between two prices, with a new point wherever it meets one."""
        crossings = [
            Point(left.mw + (right.mw - left.mw) * (left.price - level) / (left.price - right.price), level)
            for level in (cap, floor)
            for left, right in pairwise(self.points)
            if level is not None and right.price < level < left.price
        ]
        lowest, highest = floor or Decimal(0), _LARGEST if cap is None else cap
        inside = [point for point in (*self.points, *crossings) if lowest <= point.price <= highest]
        if len(inside) < 2:
            inside = [Point(mw, min(max(price, lowest), highest)) for mw, price in self.points]
        return self.through(inside)
