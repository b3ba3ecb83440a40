"""Reading a PDF or an image on the page, without downloading it."""

import os
import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import msgspec
from django.utils import timezone

from msoc_review import core
from msoc_review.accounts.models import AuditEvent, User
from msoc_review.core.errors import Refusal
from msoc_review.core.files import path_of
from offers.models import Document
from offers.services import cases, documents

_ENDINGS = (".pdf", ".png", ".jpg", ".jpeg", ".gif", ".webp", ".tif", ".tiff")
_DRAWER = Path(core.__file__).with_name("page_picture.py")
_ENVIRONMENT = ("HOME", "LD_LIBRARY_PATH", "PYTHONHOME", "PYTHONPATH")  # And none of the site's secrets.
_PATIENCE_SECONDS = 25
_ONE_SITTING = timedelta(hours=1)


class Page(msgspec.Struct):
    number: int
    pages: int
    source: str  # A data URL.
    text: str


def is_readable(filename: str) -> bool:
    return filename.lower().endswith(_ENDINGS)


def page_of(document: Document, number: int, *, by: User) -> Page:
    """The last page, for a number beyond it."""
    if not is_readable(document.filename):
        raise Refusal("Only PDFs and images can be read here. Download this one.")
    # With -P, our own modules beside the script cannot shadow the libraries'.
    command = [sys.executable, "-P", str(_DRAWER), str(number)]
    kept = {name: os.environ[name] for name in _ENVIRONMENT if name in os.environ}
    try:
        with path_of(document.stored_as).open("rb") as file:
            done = subprocess.run(
                command, stdin=file, capture_output=True, check=True, timeout=_PATIENCE_SECONDS, env=kept
            )
    except subprocess.SubprocessError as error:
        raise Refusal(
            "This page could not be drawn. The file may be damaged, locked with a password, or too large. "
            "Download it instead."
        ) from error
    _log(document, by)
    return msgspec.json.decode(done.stdout, type=Page)


def _log(document: Document, by: User) -> None:
    """Once for a sitting, not for each page."""
    lately = AuditEvent.objects.filter(
        subject=document.case.reference, actor=by, at__gte=timezone.now() - _ONE_SITTING
    )
    if not lately.filter(action="document.read", data__document=document.reference).exists():
        summary = f"Read {documents.name_in_log(document)}."
        cases.log(document.case, by, "document.read", summary, document=document.reference)
