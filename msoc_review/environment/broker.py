"""REDIS_URL, or the embedded broker."""

import hashlib
import os
import re
from pathlib import Path
from urllib.parse import quote, urlsplit

from django.core.exceptions import ImproperlyConfigured

from msoc_review.environment.variables import ENCODE_PASSWORD, splits_cleanly, text

MAX_SOCKET_PATH_BYTES = 103  # macOS's limit; Linux allows 107.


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
        splits_cleanly(url) and re.fullmatch(r"(/\d*)?", urlsplit(url).path)
    ):
        raise ImproperlyConfigured(
            f"REDIS_URL must look like redis://:PASSWORD@HOST:6379/0. {ENCODE_PASSWORD}"
        )
    if url.startswith("rediss://") and "ssl_cert_reqs" not in url:
        # Without this, kombu accepts any certificate.
        return url + ("&" if "?" in url else "?") + "ssl_cert_reqs=required"
    return url
