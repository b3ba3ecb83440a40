"""System checks on the installation."""

import shlex
from typing import Any

from django.conf import settings
from django.core import checks

from msoc_review.core import pango


@checks.register(checks.Tags.security)
def data_folder_is_private(**kwargs: Any) -> list[checks.CheckMessage]:
    folders = {"data folder": settings.DATA_DIR}
    if not settings.FILES_DIR.is_relative_to(settings.DATA_DIR) and settings.FILES_DIR.exists():
        folders["files folder"] = settings.FILES_DIR
    return [
        checks.Warning(
            f"Other users of this machine can open the {name}, which holds sellers' costs.",
            hint=f"Run: chmod 700 {shlex.quote(str(folder))}",
            id="stack.W001",
        )
        for name, folder in folders.items()
        if folder.stat().st_mode & 0o077
    ]


@checks.register()
def pango_loads(**kwargs: Any) -> list[checks.CheckMessage]:
    """A warning, since everything but PDFs works without it."""
    if pango.loads():
        return []
    message = "The Pango library cannot be loaded, so letters and other PDFs will fail."
    return [checks.Warning(message, hint=pango.remedy(), id="stack.W002")]
