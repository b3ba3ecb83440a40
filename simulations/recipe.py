"""Everything that decides a run's answer, stored with it so that the run repeats exactly."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple, Self

from simulations.engine import ENGINE_VERSION, Settings, running_output
from simulations.engine.run import FIRST_VERSION
from simulations.models import History, HistoryKind

DRAWN = "drawn"  # In place of a performance model, for a unit whose output comes from a record.


def model_of(record: dict[str, Any]) -> str:
    """The performance model of a stored recipe. Release 0.1.0 named none, so its output tells."""
    if named := record.get("performance"):
        return str(named)
    if HistoryKind.OUTPUT in record["sources"]:
        return DRAWN
    return "installed" if record["ucap_factor"] and record["settings"]["available_output"] != 1 else "slides"


def has_own_output(record: dict[str, Any]) -> bool:
    """Whether a running unit's output was typed in, in place of the model's."""
    model = model_of(record)
    return model != DRAWN and not math.isclose(
        record["settings"]["available_output"], running_output(model, record["ucap_factor"]), rel_tol=1e-5
    )


class Source(NamedTuple):
    reference: str
    name: str
    stored_as: str
    sha256: str
    is_synthetic: bool

    @classmethod
    def of(cls, history: History) -> Self:
        return cls(history.reference, history.name, history.stored_as, history.sha256, history.is_synthetic)


@dataclass(frozen=True)
class Recipe:
    settings: Settings
    sources: dict[str, Source]  # By the kind of history.
    zone: str = ""
    areas: tuple[str, ...] = ()
    outage_class: str | None = None
    ucap_mw: float | None = None
    leave_out: tuple[str, ...] = ()
    ucap_factor: float | None = None
    all_methods: bool = True
    notes: list[str] = field(default_factory=list)
    performance: str | None = None  # The model. `settings` holds the running output that it gives.
    engine: str = ENGINE_VERSION

    def to_record(self) -> dict[str, Any]:
        sources = {kind: source._asdict() for kind, source in self.sources.items()}
        return {**vars(self), "settings": asdict(self.settings), "sources": sources}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        typed = {
            "settings": Settings(**record["settings"]),
            "sources": {kind: Source(**source) for kind, source in record["sources"].items()},
            "areas": tuple(record["areas"]),
            "leave_out": tuple(record["leave_out"]),
            "engine": record.get("engine", FIRST_VERSION),
        }
        return cls(**{**record, **typed})
