"""Files made for download."""

import mimetypes
from collections.abc import Iterable, Sequence

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from msoc_review.tables.writing import Value, csv_bytes


def download(content: bytes, filename: str) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, filename)}
    return HttpResponse(
        content, mimetypes.guess_type(filename)[0] or "application/octet-stream", headers=headers
    )


def csv_download(name: str, header: Sequence[str], rows: Iterable[Sequence[Value]]) -> HttpResponse:
    return download(csv_bytes(header, rows), f"{name}.csv")
