"""What a simulation returns."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

PERCENTILES = (1, 5, 10, 25, 30, 50, 75, 80, 85, 90, 95, 97.5, 99, 99.5, 99.9)


@dataclass(frozen=True)
class Result:
    """Yearly net charges in $/MW-day UCAP: charges are positive and bonuses negative."""

    method: str
    outcomes: int
    mean: float
    sd: float
    extreme: float
    risk_premium: float
    cpqr: float
    mean_error: float
    extreme_error: float
    cpqr_error: float
    tail_mean: float
    percentiles: dict[str, float]
    histogram: dict[str, list[float]]
    stop_loss_share: float

    def to_record(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        return cls(**record)
