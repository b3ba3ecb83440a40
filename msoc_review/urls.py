from django.urls import include, path

from msoc_review.core.views import glossary
from msoc_review.stack.health import healthz

handler500 = "msoc_review.core.full_disk.server_error"

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("glossary/", glossary, name="glossary"),
    path("", include("msoc_review.accounts.urls")),
    path("", include("simulations.urls")),
    path("", include("offers.urls")),
]
