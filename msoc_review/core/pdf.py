"""HTML to PDF. WeasyPrint is imported late, so that the rest of the site works without Pango."""

import shutil

from msoc_review.core.text import without_direction_controls

PANGO_INSTALL_COMMANDS = {
    "apt-get": "apt-get install -y libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core",
    "dnf": "dnf install -y pango dejavu-sans-fonts dejavu-serif-fonts",
    "brew": "brew install pango",
}


class PdfUnavailable(Exception):
    """This machine cannot render PDFs. The message says how to mend that."""


def render_pdf(html: str) -> bytes:
    """Render a page that can load `data:` URLs and nothing else: no file, no network."""
    try:
        from weasyprint import HTML
        from weasyprint.urls import URLFetcher
    except OSError as error:
        raise PdfUnavailable(f"PDFs need the Pango library, which is missing. {_remedy()}") from error
    html = without_direction_controls(html)
    pdf: bytes = HTML(string=html, url_fetcher=URLFetcher(allowed_protocols={"data"})).write_pdf()
    return pdf


def _remedy() -> str:
    for manager, command in PANGO_INSTALL_COMMANDS.items():
        if shutil.which(manager):
            return f"Install it with: {'' if manager == 'brew' else 'sudo '}{command}"
    return "Install your system's `pango` package."
