"""HTML to PDF. WeasyPrint is imported late, so that the rest of the site works without Pango."""

import threading
from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import Any

from django.template.loader import render_to_string

from msoc_review.core import pango
from msoc_review.core.errors import Refusal
from msoc_review.core.garbage import uncollected
from msoc_review.core.job_model import Job
from msoc_review.core.outages import failing
from msoc_review.core.text import for_reading

_ARCHIVAL_AND_TAGGED = "pdf/a-2a"
_thread = threading.local()  # Styles and fonts are slow to load, and Pango's are not safe to share.


class PdfUnavailable(Exception):
    """This machine cannot render PDFs. The message says how to mend that."""


def pdf_of(template: str, context: Mapping[str, Any]) -> bytes:
    return render_pdf(render_to_string(template, context))


def render_pdf(html: str) -> bytes:
    """Render, in the house style, a page that can load `data:` URLs and nothing else: no file, no network."""
    pango.look_in_homebrew()
    try:
        from weasyprint import CSS, HTML
        from weasyprint.text.fonts import FontConfiguration
        from weasyprint.urls import URLFetcher
    except OSError as error:
        raise PdfUnavailable(f"PDFs need the Pango library, which did not load. {pango.remedy()}") from error
    if not hasattr(_thread, "fonts"):
        _thread.style, _thread.fonts = CSS(string=render_to_string("pdf.css")), FontConfiguration()
    fetcher = URLFetcher(allowed_protocols={"data"})
    with uncollected():
        page = HTML(string=for_reading(html), url_fetcher=fetcher)
        pdf: bytes = page.write_pdf(
            stylesheets=[_thread.style], font_config=_thread.fonts, pdf_variant=_ARCHIVAL_AND_TAGGED
        )
    return pdf


def failing_pdf(job: Job, name: str) -> AbstractContextManager[None]:
    return failing(job, name, "The PDF could not be made.", PdfUnavailable, Refusal)
