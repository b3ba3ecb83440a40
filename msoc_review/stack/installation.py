"""Makes sure that a host's database, files folder and secret key belong together."""

import os
import secrets
from pathlib import Path

from django.conf import settings
from django.db import connection
from django.utils.crypto import salted_hmac

from msoc_review.core import files
from msoc_review.core.errors import Refusal
from msoc_review.stack.models import Installation


def mark_path() -> Path:
    return Path(settings.FILES_DIR) / "installation"


def _folders_mark() -> str:
    return mark_path().read_text(errors="replace").strip() if mark_path().exists() else ""


def _recorded() -> Installation | None:
    has_table = Installation._meta.db_table in connection.introspection.table_names()
    return Installation.objects.first() if has_table else None


def _key_check(mark: str) -> str:
    return salted_hmac("msoc_review.installation", mark, algorithm="sha256").hexdigest()


def key_matches() -> bool:
    known = _recorded()
    return known is None or known.key_check == _key_check(known.mark)


def check(*, new_key: bool = False) -> None:
    known, folder = _recorded(), settings.FILES_DIR
    if known is None:
        if files.stored_names() and (_folders_mark() or not connection.introspection.table_names()):
            raise Refusal(
                f"The files in {folder} belong to another database. Check DATABASE_URL, "
                "or use an empty files folder for a new installation."
            )
    elif _folders_mark() != known.mark:
        raise Refusal(
            f"{folder} is not this database's files folder: it should hold a file named {mark_path().name} "
            f"that reads {known.mark}. Every host must set MSOC_FILES_DIR to the same shared folder. "
            "Check that it is mounted."
        )
    elif not (new_key or key_matches()):
        raise Refusal(
            "The secret key is not the one that this installation uses. Every host must set MSOC_SECRET_KEY "
            "to the same value. To replace the key, stop every host and start one with --new-key."
        )


def record() -> None:
    """Take this folder and key as the installation's. The caller has checked them, inside `changing`."""
    known = _recorded() or Installation(mark=_folders_mark() or secrets.token_hex(16))
    if _folders_mark() != known.mark:
        files.write(mark_path(), [f"{known.mark}\n".encode()])
    if not os.access(settings.FILES_DIR, os.W_OK):
        raise Refusal(f"This user cannot write to the files folder, {settings.FILES_DIR}.")
    if known.key_check != _key_check(known.mark):
        known.key_check = _key_check(known.mark)
        known.save()
