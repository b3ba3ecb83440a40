"""Reading a variable, and URLs that may hold a password."""

import os
from contextlib import suppress
from urllib.parse import urlsplit

ENCODE_PASSWORD = "In a password, write / as %2F, # as %23 and ? as %3F."


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def splits_cleanly(url: str) -> bool:
    """A bare / in a password ends the host early, and a library's error would then quote the password."""
    with suppress(ValueError):
        parts = urlsplit(url)
        parts.port  # noqa: B018 (raises unless it is a number)
        return "@" in parts.netloc or ":" not in parts.netloc or "@" not in url.partition("?")[0]
    return False
