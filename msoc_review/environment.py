"""Turns environment variables into settings. A bad value is refused by name; an empty one is unset."""

import hashlib
import os
import re
import secrets
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

from django.core.exceptions import ImproperlyConfigured
from environ import Env

PACKAGE_DIR = Path(__file__).resolve().parent
MAX_SOCKET_PATH_BYTES = 103  # macOS's limit; Linux allows 107.
KEY_FILE = "secret_key"
_ENCODE_PASSWORD = "In a password, write / as %2F, # as %23 and ? as %3F."


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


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


def port() -> int:
    value = text("PORT", "8000")
    if not (value.isdecimal() and 1 <= int(value) <= 65535):
        raise ImproperlyConfigured(f"PORT must be a number from 1 to 65535, not {value!r}.")
    return int(value)


def site_url(default: str) -> str:
    value = text("MSOC_SITE_URL", default).rstrip("/").lower()
    with suppress(ValueError):
        url = urlsplit(value)
        is_origin = value == f"{url.scheme}://{url.netloc}" and "@" not in value
        if is_origin and url.scheme in ("http", "https") and url.hostname and url.port != 0:
            return value
    raise ImproperlyConfigured(
        "MSOC_SITE_URL must be an address with no path, like https://msoc.example.org."
    )


def _splits_cleanly(url: str) -> bool:
    """A bare / in a password ends the host early, and a library's error would then quote the password."""
    with suppress(ValueError):
        parts = urlsplit(url)
        parts.port  # noqa: B018 (raises unless it is a number)
        return "@" in parts.netloc or ":" not in parts.netloc or "@" not in url.partition("?")[0]
    return False


def database(folder: Path) -> dict[str, Any]:
    url = text("DATABASE_URL", "sqlite:///msoc.sqlite3")
    config: dict[str, Any] = {}
    if url.startswith(("sqlite:///", "postgres://", "postgresql://")):
        with suppress(ValueError):
            config = Env.db_url_config(url)
    if not config or config["NAME"] in ("", ":memory:"):
        # The value is not repeated: it may hold a password.
        raise ImproperlyConfigured(
            "DATABASE_URL must look like postgresql://USER:PASSWORD@HOST:5432/NAME or sqlite:////PATH. "
            + _ENCODE_PASSWORD
        )
    if url.startswith("sqlite"):
        config["NAME"] = str(folder / config["NAME"])
        defaults = {
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
            # A deferred transaction that turns into a write fails at once instead of waiting its turn.
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
        }
    else:
        # A new connection for each request would cost about as much as the request.
        config = {"CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True} | config
        defaults = {"connect_timeout": 5}
    return config | {"OPTIONS": defaults | config.get("OPTIONS", {})}


def broker_socket(folder: Path) -> Path | None:
    """Where the embedded broker listens, or None when REDIS_URL names another."""
    if text("REDIS_URL"):
        return None
    path = folder / "broker.sock"
    if len(bytes(path)) <= MAX_SOCKET_PATH_BYTES:
        return path
    # Not TMPDIR: it can be long too, and every process must arrive at the same path.
    digest = hashlib.sha256(bytes(folder)).hexdigest()[:16]
    return Path(f"/tmp/msoc-review-{os.getuid()}/{digest}.sock")


def broker_url(socket: Path | None) -> str:
    if socket:
        return f"redis+socket://{quote(str(socket))}"
    url = text("REDIS_URL")
    if not url.startswith(("redis://", "rediss://", "redis+socket://")):
        raise ImproperlyConfigured("REDIS_URL must start with redis://, rediss:// or redis+socket://.")
    if not url.startswith("redis+socket://") and not (
        _splits_cleanly(url) and re.fullmatch(r"(/\d*)?", urlsplit(url).path)
    ):
        raise ImproperlyConfigured(
            f"REDIS_URL must look like redis://:PASSWORD@HOST:6379/0. {_ENCODE_PASSWORD}"
        )
    if url.startswith("rediss://") and "ssl_cert_reqs" not in url:
        # Without this, kombu accepts any certificate.
        return url + ("&" if "?" in url else "?") + "ssl_cert_reqs=required"
    return url


def email(folder: Path) -> dict[str, Any]:
    """Django's EMAIL_* settings."""
    url = text("EMAIL_URL")
    if not url:
        return {
            "EMAIL_BACKEND": "django.core.mail.backends.filebased.EmailBackend",
            "EMAIL_FILE_PATH": folder / "mail",
        }
    if url.startswith(("smtp://", "smtp+tls://", "smtp+ssl://")) and _splits_cleanly(url):
        with suppress(ValueError):
            config = Env.email_url_config(url)
            if config["EMAIL_HOST"]:
                return {name: value for name, value in config.items() if name.startswith("EMAIL_") and value}
    raise ImproperlyConfigured(
        f"EMAIL_URL must look like smtp+tls://USER:PASSWORD@HOST:587. {_ENCODE_PASSWORD}"
    )
