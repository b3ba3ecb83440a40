from django.urls import path

from offers.market import views

urlpatterns = [
    path("auctions/<int:pk>/clearings/", views.index, name="clearings"),
    path("clearings/<slug:reference>/", views.page, name="clearing"),
    path("clearings/<slug:reference>/what-if/", views.what_if, name="what_if"),
    path("clearings/<slug:reference>/<slug:lda>.svg", views.chart, name="clearing_chart"),
]
