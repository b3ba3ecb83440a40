"""A site with an https address answers to that host and port alone."""

from urllib.parse import urlsplit

from django.conf import settings
from django.core.exceptions import DisallowedHost, MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse

from msoc_review.core.middleware import Handler
from msoc_review.environment.site import https_host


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
            raise DisallowedHost(f"The Host header is {host!r}, and MSOC_SITE_URL has {site.netloc!r}.")
        return get_response(request)

    return handle
