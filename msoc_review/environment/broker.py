"""REDIS_URL, or the embedded broker."""

import hashlib
import os
import re
from pathlib import Path
from urllib.parse import parse_qsl, quote, urlsplit

from django.core.exceptions import ImproperlyConfigured

from msoc_review.environment.variables import ENCODE_PASSWORD, splits_cleanly, text

MAX_SOCKET_PATH_BYTES = 103  # macOS's limit; Linux allows 107.
_NOT_OPTIONS = {"transport", "hostname", "port", "userid", "password", "virtual_host"}
_CERTIFICATE_CHECKS = {"required", "optional", "none", "CERT_REQUIRED", "CERT_OPTIONAL", "CERT_NONE"}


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
    if not _is_well_formed(url):
        raise ImproperlyConfigured(
            f"REDIS_URL must look like redis://:PASSWORD@HOST:6379/0. {ENCODE_PASSWORD} Write ; as %3B."
        )
    options = dict(parse_qsl(urlsplit(url).query))
    if options.keys() & _NOT_OPTIONS and not url.startswith("redis+socket://"):
        raise ImproperlyConfigured("REDIS_URL must give its password, host and port before the ?.")
    if options.get("ssl_cert_reqs", "required") not in _CERTIFICATE_CHECKS:
        raise ImproperlyConfigured("In REDIS_URL, ssl_cert_reqs must be required, optional or none.")
    if url.startswith("rediss://") and "ssl_cert_reqs" not in options:
        # Without this, kombu accepts any certificate.
        return url + ("&" if "?" in url else "?") + "ssl_cert_reqs=required"
    return url


def _is_well_formed(url: str) -> bool:
    # kombu takes a ; to part two URLs, and its errors would quote the first as a host and port.
    if ";" in url or not splits_cleanly(url):
        return False
    parts = urlsplit(url)
    if parts.scheme == "redis+socket":
        return not parts.netloc or parts.netloc.endswith("@") or not re.search("[:@]", url.partition("//")[2])
    has_late_at = "@" in parts.fragment or re.search(r"(^|&)[^=&]*@", parts.query)
    return bool(re.fullmatch(r"(/\d*)?", parts.path)) and not has_late_at
