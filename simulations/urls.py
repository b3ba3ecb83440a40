from django.urls import path

from simulations.views import histories, runs

_RUN = "simulations/runs/<slug:reference>/"

urlpatterns = [
    path("simulations/", runs.run_list, name="runs"),
    path(_RUN, runs.run_page, name="run"),
    path(f"{_RUN}progress/", runs.progress, name="run_progress"),
    path(f"{_RUN}cancel/", runs.cancel, name="run_cancel"),
    path(f"{_RUN}repeat/", runs.repeat, name="run_repeat"),
    path(f"{_RUN}<slug:name>.svg", runs.chart, name="run_chart"),
    path(f"{_RUN}result.pdf", runs.export, {"what": "pdf"}, name="run_pdf"),
    path(f"{_RUN}result.csv", runs.export, {"what": "csv"}, name="run_csv"),
    path(f"{_RUN}profile.csv", runs.export, {"what": "profile"}, name="run_profile"),
    path("simulations/histories/", histories.history_list, name="histories"),
    path("simulations/histories/<slug:reference>/", histories.history_page, name="history"),
    path("simulations/histories/<slug:reference>/retire/", histories.retire, name="history_retire"),
]
