"""Recognising a full disk, and the page that says so."""

import errno
import shutil
import sqlite3
import sys
from pathlib import Path

from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.views import defaults

_POSTGRESQL_DISK_FULL = "53100"
_NEXT_TO_NOTHING = 1024 * 1024


def is_cause_of(error: BaseException | None) -> bool:
    """Looks down the chain too: Django and our services wrap the first error in their own."""
    seen: list[BaseException] = []
    while error is not None and error not in seen:
        if _says_full(error):
            return True
        seen.append(error)
        error = error.__cause__ or error.__context__
    return False


def _says_full(error: BaseException) -> bool:
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    if isinstance(error, sqlite3.OperationalError):
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN):
            # All that SQLite says when there is no room for the index of its log.
            folder = Path(connection.settings_dict["NAME"]).parent
            return folder.is_dir() and shutil.disk_usage(folder).free < _NEXT_TO_NOTHING
        return code == sqlite3.SQLITE_FULL
    return getattr(error, "sqlstate", None) == _POSTGRESQL_DISK_FULL


def server_error(request: HttpRequest) -> HttpResponse:
    """Django's `handler500`. Unlike a middleware, it also sees errors in saving a session or an upload."""
    if is_cause_of(sys.exception()):
        return HttpResponse(render_to_string("507.html"), status=507)
    return defaults.server_error(request)
