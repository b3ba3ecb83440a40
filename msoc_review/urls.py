from django.urls import include, path

from msoc_review.core.views import glossary
from msoc_review.stack.health import healthz
from msoc_review.stack.status import views as status

handler500 = "msoc_review.core.full_disk.server_error"

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("status/", status.status, name="status"),
    path("status/jobs/<slug:kind>/retry/", status.retry_jobs, name="status_retry_jobs"),
    path("status/mail/retry/", status.retry_mail, name="status_retry_mail"),
    path("glossary/", glossary, name="glossary"),
    path("", include("msoc_review.accounts.urls")),
    path("", include("simulations.urls")),
    path("", include("offers.urls")),
]
