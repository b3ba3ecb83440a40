"""DATABASE_URL."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from django.core.exceptions import ImproperlyConfigured
from environ import Env

from msoc_review.environment.variables import ENCODE_PASSWORD, text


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
            + ENCODE_PASSWORD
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
