"""Private file storage. Files have generated names and are reached only through views that check access."""

import errno
import hashlib
import logging
import os
import re
import secrets
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from django import db
from django.conf import settings
from django.http import FileResponse

from msoc_review.core import full_disk
from msoc_review.core.errors import Refusal

logger = logging.getLogger(__name__)

MAX_UPLOAD_MB = 50
MAX_UPLOAD_BYTES = MAX_UPLOAD_MB * 1024 * 1024
STORED_NAME = re.compile(r"[0-9a-f]{32}")


class Stored(NamedTuple):
    name: str
    sha256: str
    size: int


def clean_filename(name: str) -> str:
    """No folders, and no control or direction marks, which can disguise an extension."""
    last = name.replace("\\", "/").rpartition("/")[2]
    visible = "".join(each for each in last if not unicodedata.category(each).startswith("C"))
    # Cut in bytes, which is how a file system counts when the name is unpacked from a case record.
    return visible.encode()[-200:].decode(errors="ignore").strip(" .") or "document"


def path_of(name: str) -> Path:
    return Path(settings.FILES_DIR) / name[:2] / name


def stored_names() -> list[str]:
    """Every whole file in the store, whether or not a record refers to it."""
    # Not `glob`, which passes over a folder that it cannot read.
    root = Path(settings.FILES_DIR)
    folders = [each for each in root.iterdir() if len(each.name) == 2] if root.exists() else []
    paths = (path for folder in folders if folder.is_dir() for path in folder.iterdir())
    return sorted(path.name for path in paths if STORED_NAME.fullmatch(path.name))


def write(path: Path, chunks: Iterable[bytes]) -> Stored:
    """A private file that appears whole or not at all, and outlasts a power cut."""
    _make_folder(path.parent)
    draft, digest = path.with_name(f"{path.name}.part"), hashlib.sha256()
    try:
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
            for chunk in chunks:
                digest.update(chunk)
                file.write(chunk)
            file.flush()
            os.fsync(file.fileno())
            size = file.tell()
        draft.replace(path)
    except BaseException:
        _discard(draft)
        raise
    sync_folder(path.parent)
    return Stored(path.name, digest.hexdigest(), size)


def _make_folder(folder: Path) -> None:
    if not folder.is_dir():
        _make_folder(folder.parent)
        folder.mkdir(mode=0o700, exist_ok=True)
        sync_folder(folder.parent)


def sync_folder(folder: Path) -> None:
    """A new name is not on the disk until its folder is."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno != errno.EINVAL:  # Some network file systems cannot do it.
            raise
    finally:
        os.close(descriptor)


def _discard(path: Path) -> None:
    with suppress(OSError):  # The error that brought us here says more.
        path.unlink()


@contextmanager
def storing(chunks: Iterable[bytes]) -> Iterator[Stored]:
    """Write a file to disk, and remove it again if the block that records it fails."""
    path = path_of(secrets.token_hex(16))
    try:
        try:
            stored = write(path, chunks)
        except OSError as error:
            logger.error("A file could not be stored in %s: %s", settings.FILES_DIR, error.strerror)
            cause = "the server's disk is full" if full_disk.is_cause_of(error) else error.strerror
            raise Refusal(f"The file could not be stored ({cause}). Nothing was saved.") from error
        yield stored
    except Exception as error:  # Not an exit, which can come just after the commit.
        if not _may_have_committed(error):
            _discard(path)
        raise


def _may_have_committed(error: Exception) -> bool:
    """A connection lost during a commit leaves its outcome unknown. A spare file is the lesser harm."""
    is_servers = isinstance(error, db.OperationalError) and db.connection.vendor == "postgresql"
    return is_servers and not full_disk.is_cause_of(error)


def attachment(name: str, filename: str, content_type: str = "application/octet-stream") -> FileResponse:
    return FileResponse(
        path_of(name).open("rb"), as_attachment=True, filename=filename, content_type=content_type
    )
