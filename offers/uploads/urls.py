from django.urls import path

from offers.uploads import views

urlpatterns = [
    path("uploads/", views.index, name="uploads"),
    path("uploads/new/<slug:kind>/", views.new, name="upload_new"),
    path(
        "uploads/new/<slug:kind>/template.xlsx",
        views.template,
        {"ending": "xlsx"},
        name="upload_template_xlsx",
    ),
    path(
        "uploads/new/<slug:kind>/template.csv",
        views.template,
        {"ending": "csv"},
        name="upload_template_csv",
    ),
    path("uploads/<slug:reference>/", views.page, name="upload"),
]
