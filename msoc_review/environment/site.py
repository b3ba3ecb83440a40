"""The site's address."""

from contextlib import suppress
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from msoc_review.environment.variables import text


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
