from django.urls import include, path

urlpatterns = [
    path("", include(f"offers.{part}.urls")) for part in ("views", "analyses", "market", "risk", "uploads")
]
