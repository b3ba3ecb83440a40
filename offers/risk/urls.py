from django.urls import path

from offers.risk import fleet, views

urlpatterns = [
    path("auctions/<int:pk>/simulations/", fleet.fleet, name="fleet"),
    path("auctions/<int:pk>/simulations/cancel/", fleet.cancel, name="fleet_cancel"),
    path("simulations/new/", views.start, name="run_new"),
    path("simulations/upload/<slug:kind>/", views.upload_history, name="history_upload"),
    path("cases/<slug:reference>/cpqr/", views.back_to_request, name="case_cpqr"),
    path("cases/<slug:reference>/simulate/", views.start, name="case_run_new"),
    path("requests/<slug:reference>/runs/<slug:run>/use/", views.adopt, name="request_adopt"),
]
