"""The data folder, the files folder and the secret key."""

import os
import secrets
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured

from msoc_review.environment.variables import text

PACKAGE_DIR = Path(__file__).resolve().parent.parent
KEY_FILE = "secret_key"


def data_dir() -> Path:
    """The data folder, created if need be."""
    folder = Path(text("MSOC_DATA_DIR") or default_data_dir()).expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        # A folder that already holds something may have other uses, so it only gets a system check.
        if folder.stat().st_uid == os.getuid() and not any(folder.iterdir()):
            folder.chmod(0o700)
    except OSError as error:
        raise _unusable(folder, error) from error
    return folder


def default_data_dir() -> Path:
    if (PACKAGE_DIR.parent / "manage.py").is_file():
        return PACKAGE_DIR.parent / ".data"
    usual = "~/Library/Application Support" if sys.platform == "darwin" else "~/.local/share"
    return Path(text("XDG_DATA_HOME", usual)) / "msoc-review"


def _unusable(folder: Path, error: OSError) -> ImproperlyConfigured:
    return ImproperlyConfigured(
        f"Cannot use {folder} as the data folder: {error.strerror}. Set MSOC_DATA_DIR to a writable folder."
    )


def files_dir(folder: Path) -> Path:
    """Where documents and letters go. One that is named is never created: it may be a missing mount."""
    if not (value := text("MSOC_FILES_DIR")):
        return folder / "files"
    path = Path(value).expanduser().resolve()
    if not (os.access(path, os.R_OK | os.X_OK) and path.is_dir()):
        raise ImproperlyConfigured(
            f"MSOC_FILES_DIR must be a folder that this user can open, and {path} is not. Create or mount it."
        )
    return path


def secret_key(folder: Path) -> str:
    """MSOC_SECRET_KEY, or else the data folder's key, which is generated on first use."""
    if given := text("MSOC_SECRET_KEY"):
        if len(given) < 50 or len(set(given)) < 5:  # Django's own test of a key.
            raise ImproperlyConfigured(
                "MSOC_SECRET_KEY must be at least 50 random characters. Make one with: openssl rand -hex 32"
            )
        return given
    path = folder / KEY_FILE
    try:
        if not path.exists():
            _write_once(path, secrets.token_urlsafe(50))
        key = path.read_text().strip()
    except OSError as error:
        raise _unusable(folder, error) from error
    if not key:
        raise ImproperlyConfigured(f"{path} is empty. Restore it, or delete it to have a new key generated.")
    return key


def _write_once(path: Path, content: str) -> None:
    # Linking a finished file either wins or fails, so processes that start together agree on one key.
    with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
        draft.write(content)
        draft.flush()
        os.fsync(draft.fileno())
        with suppress(FileExistsError):
            os.link(draft.name, path)
