"""Rounding and writing amounts."""

from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

ZERO = Decimal(0)
CENT = Decimal("0.01")

# Every calculation uses this context, so a caller's own Decimal settings cannot change a result.
ARITHMETIC = Context(prec=60)
_DIVISION_NOISE = Decimal("1e-30")


def round_half_up(value: Decimal, places: int) -> Decimal:
    # Dividing by 30 and multiplying by 30 again can leave an exact half cent as 0.00499…9.
    settled = value.quantize(_DIVISION_NOISE, context=ARITHMETIC)
    rounded = settled.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP, ARITHMETIC)
    return rounded if rounded else rounded.copy_abs()


def to_cents(value: Decimal) -> Decimal:
    return round_half_up(value, 2)


def plain(value: Decimal, least: int = 0, most: int = 6) -> str:
    """With thousands separators, and as few decimals between `least` and `most` as the value needs."""
    whole, _, decimals = f"{round_half_up(value, most):,f}".partition(".")
    decimals = decimals.rstrip("0").ljust(least, "0")
    return (f"{whole}.{decimals}" if decimals else whole).replace("-", "−")


@lru_cache(maxsize=64)  # Each block's findings repeat its offer's limits.
def dollars(value: Decimal, most: int = 2) -> str:
    text = plain(value, min(2, most), most)
    return f"−${text[1:]}" if text.startswith("−") else f"${text}"
