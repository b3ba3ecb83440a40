from django.urls import path

from offers.analyses import designs, explorer, no_look
from offers.analyses.balancing import views as balancing
from offers.analyses.report import views as report

urlpatterns = [
    path("auctions/<int:pk>/report/", report.for_auction, name="report"),
    path("auctions/<int:pk>/sellers/<slug:reference>/report/", report.for_portfolio, name="portfolio_report"),
    path("analyses/", explorer.explore, name="explorer"),
    path("requests/<slug:reference>/explore/", explorer.for_request, name="request_explore"),
    path("analyses/no-look/", no_look.page, name="no_look"),
    path("analyses/no-look/add/", no_look.add_year, name="no_look_add"),
    path("analyses/reports/", report.index, name="reports"),
    path("analyses/designs/", designs.page, name="cap_designs"),
    path("analyses/balancing/", balancing.index, name="studies"),
    path("analyses/balancing/<slug:reference>/", balancing.page, name="study"),
    path("analyses/balancing/<slug:reference>/again/", balancing.again, name="study_again"),
    path("analyses/balancing/<slug:reference>/adopt/", balancing.adopt, name="study_adopt"),
]
