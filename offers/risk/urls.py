from django.urls import path

from offers.risk import adopting, assuming, class_profiles, fleet, portfolio, views

_PORTFOLIO_RUN = "simulations/portfolios/<slug:reference>/"

urlpatterns = [
    path("auctions/<int:pk>/simulations/", fleet.fleet, name="fleet"),
    path("auctions/<int:pk>/simulations/cancel/", fleet.cancel, name="fleet_cancel"),
    path("auctions/<int:pk>/simulations/assumptions/", assuming.edit, name="assumptions"),
    path("auctions/<int:pk>/simulations/balance/", assuming.balance, name="fleet_balance"),
    path("requests/<slug:reference>/runs/again/", assuming.rerun, name="request_rerun"),
    path("simulations/class-profile/", class_profiles.share, name="class_profile"),
    path("auctions/<int:pk>/sellers/<slug:reference>/risk/", portfolio.start, name="portfolio_run_new"),
    path(_PORTFOLIO_RUN, portfolio.page, name="portfolio_run"),
    path(f"{_PORTFOLIO_RUN}result.pdf", portfolio.export, {"suffix": "pdf"}, name="portfolio_run_pdf"),
    path(f"{_PORTFOLIO_RUN}result.csv", portfolio.export, {"suffix": "csv"}, name="portfolio_run_csv"),
    path("simulations/new/", views.start, name="run_new"),
    path("simulations/upload/<slug:kind>/", views.upload_history, name="history_upload"),
    path("cases/<slug:reference>/cpqr/", adopting.back_to_request, name="case_cpqr"),
    path("cases/<slug:reference>/simulate/", views.start, name="case_run_new"),
    path("requests/<slug:reference>/runs/<slug:run>/use/", adopting.adopt, name="request_adopt"),
]
