"""EMAIL_URL and the sender."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from django.core.exceptions import ImproperlyConfigured
from environ import Env

from msoc_review.environment.variables import ENCODE_PASSWORD, splits_cleanly, text


def email(folder: Path) -> dict[str, Any]:
    """Django's EMAIL_* settings."""
    url = text("EMAIL_URL")
    if not url:
        return {
            "EMAIL_BACKEND": "django.core.mail.backends.filebased.EmailBackend",
            "EMAIL_FILE_PATH": folder / "mail",
        }
    if url.startswith(("smtp://", "smtp+tls://", "smtp+ssl://")) and splits_cleanly(url):
        with suppress(ValueError):
            config = Env.email_url_config(url)
            if config["EMAIL_HOST"]:
                return {name: value for name, value in config.items() if name.startswith("EMAIL_") and value}
    raise ImproperlyConfigured(
        f"EMAIL_URL must look like smtp+tls://USER:PASSWORD@HOST:587. {ENCODE_PASSWORD}"
    )
