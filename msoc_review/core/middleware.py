"""What every page gets: no caching, a content security policy, no direction controls, and a size limit."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string

from msoc_review.core.files import MAX_UPLOAD_BYTES, MAX_UPLOAD_MB
from msoc_review.core.text import for_reading

_FORM_OVERHEAD = 1024 * 1024
_POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)

Handler = Callable[[HttpRequest], HttpResponse]


def private_responses(get_response: Handler) -> Handler:
    def handle(request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or "0"
        if length.isdecimal() and int(length) > MAX_UPLOAD_BYTES + _FORM_OVERHEAD:
            response = HttpResponse(render_to_string("413.html", {"limit": MAX_UPLOAD_MB}), status=413)
        else:
            response = get_response(request)
        if request.headers.get("HX-Request") and response.status_code == 302:
            # The session has ended. Following the redirect would put the login page inside a fragment.
            response = HttpResponse(status=401)
        if not response.streaming and response.get("Content-Type", "").startswith("text/html"):
            response.content = for_reading(response.text)
        response.headers["Cache-Control"] = "private, no-store"
        response.headers.setdefault("Content-Security-Policy", _POLICY)
        return response

    return handle
