from django.urls import include, path

from msoc_review.core.views import glossary
from msoc_review.stack.health import healthz

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("glossary/", glossary, name="glossary"),
    path("", include("msoc_review.accounts.urls")),
    path("", include("simulations.urls")),
    path("", include("offers.urls")),
]
