"""EMAIL_URL and the sender."""

import re
from contextlib import suppress
from email.utils import formataddr, unquote
from pathlib import Path
from typing import Any

from django.core.exceptions import ImproperlyConfigured
from environ import Env

from msoc_review.environment.variables import ENCODE_PASSWORD, splits_cleanly, text

_ATOM = r"[A-Za-z0-9!#$%&'*+/=?^_`{|}~-]+"
# A mail server on the same host can take a sender with no domain.
_ADDRESS = rf"(?P<local>{_ATOM}(\.{_ATOM})*)(?P<domain>@[\w-]+(\.[\w-]+)*|@\[[\w.:]+\])?"
_SENDERS = (rf"(?P<name>[^<>]*)<\s*{_ADDRESS}\s*>", rf"{_ADDRESS}(\s*\((?P<name>.*)\))?")


def email(folder: Path) -> dict[str, Any]:
    """Django's EMAIL_* settings."""
    url = text("EMAIL_URL")
    if not url:
        return {
            "EMAIL_BACKEND": "django.core.mail.backends.filebased.EmailBackend",
            "EMAIL_FILE_PATH": folder / "mail",
        }
    config = _parsed(url)
    if not f"{config.get('EMAIL_HOST_USER')}{config.get('EMAIL_HOST_PASSWORD')}".isascii():
        # smtplib cannot log in with anything else.
        raise ImproperlyConfigured(
            "The user and password in EMAIL_URL must be ASCII, with no accented letter."
        )
    starts_tls, is_tls = config.get("EMAIL_USE_TLS"), config.get("EMAIL_USE_SSL")
    if starts_tls and is_tls:
        raise ImproperlyConfigured("EMAIL_URL asks for both smtp+tls and smtp+ssl. Choose one.")
    return {"EMAIL_PORT": 587 if starts_tls else 465 if is_tls else 25} | config


def _parsed(url: str) -> dict[str, Any]:
    if url.startswith(("smtp://", "smtp+tls://", "smtp+ssl://")) and splits_cleanly(url):
        with suppress(ValueError):
            config = Env.email_url_config(url)
            if config["EMAIL_HOST"] and config["EMAIL_HOST"].encode("idna"):
                return {name: value for name, value in config.items() if name.startswith("EMAIL_") and value}
    raise ImproperlyConfigured(
        f"EMAIL_URL must look like smtp+tls://USER:PASSWORD@HOST:587. {ENCODE_PASSWORD}"
    )


def sender(default: str) -> str:
    """The From header. The name is taken as typed, and quoted or encoded here."""
    value = text("MSOC_FROM_EMAIL")
    if not value:
        return default
    for pattern in _SENDERS:
        if value.isprintable() and (found := re.fullmatch(pattern, value)):
            name = (found["name"] or "").strip()
            if re.fullmatch(r'"([^"\\]|\\.)*"', name):
                name = unquote(name)
            with suppress(UnicodeError):
                domain = (found["domain"] or "").removeprefix("@").encode("idna").decode()
                return formataddr((name, f"{found['local']}@{domain}".removesuffix("@")))
    raise ImproperlyConfigured(
        "MSOC_FROM_EMAIL must be one address, like msoc@example.org or Market Monitor <msoc@example.org>."
    )
