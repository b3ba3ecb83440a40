"""Everything that decides a run's answer, stored with it so that the run repeats exactly."""

from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple, Self

from simulations.engine import Settings
from simulations.models import History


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
        }
        return cls(**{**record, **typed})
