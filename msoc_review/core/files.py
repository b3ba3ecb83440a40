"""Private file storage. Files have generated names and are reached only through views that check access."""

import hashlib
import os
import secrets
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.http import FileResponse

from msoc_review.core.errors import Refusal

MAX_UPLOAD_MB = 50
MAX_UPLOAD_BYTES = MAX_UPLOAD_MB * 1024 * 1024


class Stored(NamedTuple):
    name: str
    sha256: str
    size: int


def clean_filename(name: str) -> str:
    """No folders, and no control or direction marks, which can disguise an extension."""
    last = name.replace("\\", "/").rpartition("/")[2]
    visible = "".join(each for each in last if not unicodedata.category(each).startswith("C"))
    return visible.strip(" .")[-200:] or "document"


def path_of(name: str) -> Path:
    return Path(settings.FILES_DIR) / name[:2] / name


def _write(path: Path, chunks: Iterable[bytes]) -> Stored:
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    digest = hashlib.sha256()
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
        for chunk in chunks:
            digest.update(chunk)
            file.write(chunk)
        file.flush()
        os.fsync(file.fileno())
        return Stored(path.name, digest.hexdigest(), file.tell())


@contextmanager
def storing(chunks: Iterable[bytes]) -> Iterator[Stored]:
    """Write a file to disk, and remove it again if the block that records it fails."""
    path = path_of(secrets.token_hex(16))
    try:
        try:
            stored = _write(path, chunks)
        except OSError as error:
            raise Refusal(f"The file could not be stored ({error.strerror}). Nothing was saved.") from error
        yield stored
    except BaseException:
        if path.exists():
            path.unlink()
        raise


def attachment(name: str, filename: str, content_type: str = "application/octet-stream") -> FileResponse:
    return FileResponse(
        path_of(name).open("rb"), as_attachment=True, filename=filename, content_type=content_type
    )
