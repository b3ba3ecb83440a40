"""The archive: a zip file whose manifest gives the size and hash of every other entry."""

import hashlib
import json
import re
import stat
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.utils import timezone
from pyrage.x25519 import Identity

from msoc_review import __version__, environment
from msoc_review.core.errors import Refusal
from msoc_review.core.files import STORED_NAME
from msoc_review.stack.backups import encryption

FORMAT = 1
MANIFEST = "manifest.json"
MAX_MANIFEST_BYTES = 512 * 1024 * 1024  # Some three million files.
FILES = "files/"
LOGIN_FILES = (environment.KEY_FILE, "demo-logins.json")  # From the data folder.
_CHUNK_BYTES = 1024 * 1024
_ENTRY = re.compile(
    "|".join([r"tables/\w+\.jsonl", FILES + STORED_NAME.pattern, *map(re.escape, LOGIN_FILES)]), re.ASCII
)
# What `zipfile` raises for bytes that make no sense. An OSError is a seek to an impossible place.
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)


def table_entry(table: str) -> str:
    return f"tables/{table}.jsonl"


def chunks_of(file: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: file.read(_CHUNK_BYTES), b"")


def damaged(why: str) -> Refusal:
    return Refusal(f"The archive is damaged, or is not a backup of MSOC Review: {why}.")


@dataclass
class Manifest:
    format: int = FORMAT
    release: str = __version__
    made_at: str = ""  # The moment of the snapshot.
    migrations: list[tuple[str, str]] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)  # By table.
    entries: dict[str, dict[str, Any]] = field(default_factory=dict)  # Each has `size` and `sha256`.

    @property
    def stored_names(self) -> list[str]:
        return [name.removeprefix(FILES) for name in self.entries if name.startswith(FILES)]


class Writer:
    def __init__(self, zipped: zipfile.ZipFile) -> None:
        self._zipped = zipped
        self.manifest = Manifest()

    def add(self, name: str, chunks: Iterable[bytes]) -> None:
        info = zipfile.ZipInfo(name, timezone.localtime().timetuple()[:6])
        info.external_attr = (stat.S_IFREG | 0o600) << 16
        # Most stored files are PDFs and workbooks, which are compressed already.
        info.compress_type = zipfile.ZIP_STORED if name.startswith(FILES) else zipfile.ZIP_DEFLATED
        digest = hashlib.sha256()
        with self._zipped.open(info, "w", force_zip64=True) as entry:
            for chunk in chunks:
                digest.update(chunk)
                entry.write(chunk)
        self.manifest.entries[name] = {"size": info.file_size, "sha256": digest.hexdigest()}


@contextmanager
def writing(file: IO[bytes]) -> Iterator[Writer]:
    with zipfile.ZipFile(file, "w") as zipped:
        writer = Writer(zipped)
        yield writer
        writer.add(MANIFEST, [json.dumps(asdict(writer.manifest), indent=1).encode()])
        del writer.manifest.entries[MANIFEST]


class Reader:
    def __init__(self, zipped: zipfile.ZipFile) -> None:
        self._zipped = zipped
        self.manifest = _manifest_of(zipped)
        listed = self.manifest.entries
        # Entries are only ever written under names that pass here, and never as links.
        for name in [*zipped.namelist(), *listed]:
            if name != MANIFEST and not _ENTRY.fullmatch(name):
                raise Refusal(f"The archive is not safe to restore: no backup holds {name!r}.")
        held = Counter(zipped.namelist())
        for name in sorted({*held, *listed} - {MANIFEST}):
            if name not in listed or held[name] != 1:
                raise damaged(f"{name} is {'one entry too many' if held[name] else 'missing'}")
            if zipped.getinfo(name).file_size != listed[name]["size"]:
                raise damaged(f"{name} is not the size that the manifest gives")

    def chunks(self, name: str) -> Iterator[bytes]:
        """Raises at the end if they are not what the manifest says."""
        if name not in self.manifest.entries:
            raise damaged(f"{name} is missing")
        digest = hashlib.sha256()
        try:
            with self._zipped.open(name) as entry:
                for chunk in chunks_of(entry):
                    digest.update(chunk)
                    yield chunk
        except _UNREADABLE as error:
            raise damaged(f"{name} cannot be read ({error})") from error
        if digest.hexdigest() != self.manifest.entries[name]["sha256"]:
            raise damaged(f"{name} does not match its hash")

    def lines(self, name: str) -> Iterator[bytes]:
        rest = b""
        for chunk in self.chunks(name):
            *whole, rest = (rest + chunk).split(b"\n")
            yield from whole
        if rest:
            yield rest

    def verify(self) -> None:
        for name in self.manifest.entries:
            for _ in self.chunks(name):
                pass


@contextmanager
def reading(path: Path, identities: Sequence[Identity] = ()) -> Iterator[Reader]:
    with path.open("rb") as stored, ExitStack() as held:
        file: IO[bytes] = stored
        if encryption.is_encrypted(stored):
            # Not /tmp unless asked: it is often memory, and small.
            folder = Path(environment.text("TMPDIR") or settings.DATA_DIR)
            file = held.enter_context(encryption.decrypted(stored, identities, folder))
        try:
            zipped = zipfile.ZipFile(file)
        except _UNREADABLE as error:
            raise damaged("it is not a whole zip file") from error
        with zipped:
            yield Reader(zipped)


def _numbers(release: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", release)[:3]]


def _manifest_of(zipped: zipfile.ZipFile) -> Manifest:
    try:
        if zipped.getinfo(MANIFEST).file_size > MAX_MANIFEST_BYTES:
            raise damaged("its manifest is too large")
        given = json.loads(zipped.read(MANIFEST))
        if given["format"] > FORMAT or _numbers(given["release"]) > _numbers(__version__):
            raise Refusal(
                f"The archive is from a newer release ({given['release']}) than this one ({__version__}). "
                "Upgrade MSOC Review first."
            )
        return Manifest(
            given["format"],
            given["release"],
            str(given["made_at"]),
            [(str(app), str(name)) for app, name in given["migrations"]],
            {table: [str(name) for name in names] for table, names in given["columns"].items()},
            {name: {key: each[key] for key in ("size", "sha256")} for name, each in given["entries"].items()},
        )
    except (*_UNREADABLE, KeyError, TypeError, AttributeError) as error:
        raise damaged("its manifest is missing or cannot be read") from error
