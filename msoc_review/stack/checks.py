"""System checks on the installation."""

import shlex
from typing import Any

from django.conf import settings
from django.core import checks


@checks.register(checks.Tags.security)
def data_folder_is_private(**kwargs: Any) -> list[checks.CheckMessage]:
    if not settings.DATA_DIR.stat().st_mode & 0o077:
        return []
    return [
        checks.Warning(
            "Other users of this machine can open the data folder, which holds sellers' costs.",
            hint=f"Run: chmod 700 {shlex.quote(str(settings.DATA_DIR))}",
            id="stack.W001",
        )
    ]
