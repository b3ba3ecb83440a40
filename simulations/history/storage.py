"""The stored form of a history: a version line, then zlib over a line of JSON and little-endian arrays."""

import json
import zlib
from dataclasses import asdict, fields
from typing import Any, ClassVar, Self

import numpy as np

from .reading import BadHistory, Report

VERSION = 1


class Stored:
    """For dataclasses of a report, arrays and JSON values. Their field names are part of the format."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    KIND: ClassVar[str]

    @classmethod
    def _first_line(cls) -> bytes:
        return f"msoc-history {cls.KIND} {VERSION}\n".encode()

    def has_values_of(self, other: Self) -> bool:
        """Whether the two give the same profiles, whatever their reports say."""
        return all(
            np.shape(ours) == np.shape(theirs) and np.allclose(ours, theirs, rtol=0, atol=1e-6)
            if isinstance(ours, np.ndarray)
            else json.dumps(ours, sort_keys=True) == json.dumps(theirs, sort_keys=True)
            for ours, theirs in zip(self._values(), other._values(), strict=True)
        )

    def _values(self) -> list[Any]:
        return [getattr(self, each.name) for each in fields(self) if each.name != "report"]

    def to_bytes(self) -> bytes:
        values, layout, blocks = {}, [], []
        for name in (each.name for each in fields(self)):
            value = getattr(self, name)
            if not isinstance(value, np.ndarray):
                values[name] = asdict(value) if isinstance(value, Report) else value
                continue
            # Whole numbers are mostly evenly spaced times, whose differences pack to almost nothing.
            kind = "<i8" if value.dtype.kind == "i" else "<f8"
            blocks.append((np.diff(value, prepend=0) if kind == "<i8" else value).astype(kind).tobytes())
            layout.append((name, kind, len(value)))
        head = json.dumps({"values": values, "arrays": layout}, sort_keys=True, separators=(",", ":"))
        return self._first_line() + zlib.compress(b"".join([head.encode(), b"\n", *blocks]))

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        if not data.startswith(cls._first_line()):
            raise BadHistory([f"The stored file is not {cls.KIND} history of format {VERSION}."])
        try:
            head, _, body = zlib.decompress(data[len(cls._first_line()) :]).partition(b"\n")
            record, position = json.loads(head), 0
            values = record["values"]
            for name, kind, length in record["arrays"]:
                array = np.frombuffer(body, kind, length, position)
                values[name] = array.cumsum() if kind == "<i8" else array.copy()
                position += array.nbytes
            facts, warnings = values["report"]["facts"], values["report"]["warnings"]
            return cls(**values | {"report": Report([(label, text) for label, text in facts], warnings)})
        except (zlib.error, ValueError, KeyError, TypeError):
            raise BadHistory([f"The stored {cls.KIND} history is damaged. Upload it again."]) from None
