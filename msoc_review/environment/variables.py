"""Reading a variable, and URLs that may hold a password."""

import os
import re
from urllib.parse import urlsplit

ENCODE_PASSWORD = "In a password, write / as %2F, # as %23 and ? as %3F."


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def splits_cleanly(url: str) -> bool:
    """A bare /, ? or # in a password ends the host early. A library's error would then quote the password."""
    try:
        parts = urlsplit(url)
        parts.port  # noqa: B018 (raises unless it is a number)
        url.encode()
    except ValueError:
        return False
    if ":" not in parts.netloc:  # No password has begun.
        return True
    # Such a password leaves the real host behind a later @. An option's value may hold one too.
    return not (
        "@" in parts.fragment
        or "@" in parts.path
        or re.search(r"(^|&)[^=&]*@" if parts.path else "@", parts.query)
    )
