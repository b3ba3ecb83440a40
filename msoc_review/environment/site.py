"""The site's address."""

from contextlib import suppress
from ipaddress import IPv6Address
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured
from django.http.request import split_domain_port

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
            if url.scheme == "http":
                return value
            if host := https_host(url.netloc):
                return f"https://{host}"
    raise ImproperlyConfigured(
        "MSOC_SITE_URL must be an address in ASCII with no path, like https://msoc.example.org."
    )


def https_host(host: str) -> str | None:
    """One spelling for a host and port, whatever its case, final dot, `:443` or form of IPv6."""
    name, number = split_domain_port(host)
    try:
        if name.startswith("["):
            name = f"[{IPv6Address(name[1:-1])}]"
        suffix = "" if int(number or 443) == 443 else f":{int(number)}"
    except ValueError:
        return None
    return f"{name}{suffix}" if name else None
