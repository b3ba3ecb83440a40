"""A site with an https address answers to that host and port alone."""

import logging
from urllib.parse import urlsplit

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest

from msoc_review.core.middleware import Handler
from msoc_review.environment.site import https_host

logger = logging.getLogger(__name__)


def only_the_sites_host(get_response: Handler) -> Handler:
    """ALLOWED_HOSTS ignores the port, and has to admit loopback for the health check."""
    site = urlsplit(settings.SITE_URL)
    if site.scheme != "https":
        raise MiddlewareNotUsed

    def handle(request: HttpRequest) -> HttpResponse:
        host = request.META.get("HTTP_HOST", "")
        if https_host(host) == site.netloc:
            request.META["HTTP_HOST"] = site.netloc  # Later checks compare it as text.
        elif request.path_info != "/healthz":
            logger.warning("The Host header is %r, and MSOC_SITE_URL has %r.", host, site.netloc)
            # Plain text, since a page's styles and links would be refused too.
            return HttpResponseBadRequest(f"This site is at {settings.SITE_URL}\n", content_type="text/plain")
        return get_response(request)

    return handle
