"""Balancing ratio studies, for the monitor's staff."""

from dataclasses import replace
from datetime import datetime
from itertools import groupby
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from msoc_review.accounts.access import MONITOR, UserRequest, for_roles
from msoc_review.accounts.exports import Columns, exported_list
from msoc_review.accounts.models import Role
from msoc_review.core import lists
from msoc_review.core.charts import data_url
from msoc_review.core.forms import refusals_on
from msoc_review.core.pages import posted
from msoc_review.core.templatetags.ui import moment, percent
from offers.analyses.balancing import studies
from offers.analyses.balancing.chart import intervals_chart
from offers.analyses.balancing.forms import AdoptForm, StudyForm
from offers.display.tables import Column, Table, count, notes_table, quantity, steps_table
from offers.models import BalancingStudy
from offers.rules import DeliveryYear
from offers.rules.analyses.balancing import shown_coverage
from offers.rules.derivations import StoredStep
from offers.rules.records import Record, from_record
from offers.views.downloads import exported_tables

_START = Column("Start, Eastern")
_LISTED: Columns = {
    "study": "reference",
    "name": "name",
    "status": "status",
    "created_at": "created_at",
    **{method: lambda study, method=method: (study.result or {}).get(method) for method in studies.METHODS},
}
_COLUMNS = {
    "name": lists.Column("Study", "name"),
    "created_at": lists.Column("Started", "created_at", lists.Kind.TIME),
    "existing": lists.figure("Existing", _LISTED["existing"]),
    "proposed": lists.figure("2018 proposal", _LISTED["proposed"]),
}


def _form_page(
    request: UserRequest, template: str, earlier: BalancingStudy | None, **context: Any
) -> HttpResponse:
    form = StudyForm(posted(request), request.FILES or None, earlier=earlier)
    if form.is_valid():
        with refusals_on(form):
            return redirect(studies.start(study=form.study(), uploads=form.uploads(), by=request.user))
    return render(request, template, {"form": form, "study": earlier, **context})


@for_roles(*MONITOR)
def index(request: UserRequest) -> HttpResponse:
    found = BalancingStudy.objects.select_related("created_by")
    listing = lists.Listing(request, found, _COLUMNS, search=["name", "created_by__name"], size=20)
    return exported_list(request, "studies", _LISTED, listing) or _form_page(
        request, "analyses/studies.html", None, **listing.context
    )


@for_roles(*MONITOR)
def again(request: UserRequest, reference: str) -> HttpResponse:
    return _form_page(
        request, "analyses/study_again.html", get_object_or_404(BalancingStudy, reference=reference)
    )


@for_roles(*MONITOR)
def page(request: UserRequest, reference: str) -> HttpResponse:
    study = get_object_or_404(BalancingStudy, reference=reference)
    context: dict[str, Any] = {"study": study}
    if first := study.options.get("first_year"):
        context["first_year"] = DeliveryYear(first)
    if result := study.result:
        methods, years, intervals, existing, excluded = _tables(result)
        notes = notes_table(
            [study.name, "It rests on synthetic load." * study.is_synthetic, *result["warnings"]]
        )
        tables = [
            methods,
            years,
            intervals,
            existing,
            excluded,
            steps_table("Steps", from_record(list[StoredStep], result["steps"])),
            notes,
        ]
        if export := exported_tables(request, f"balancing-ratio-{reference}", tables):
            return export
        context |= {
            "result": result,
            "has_answer": any(result[method] is not None for method in studies.METHODS),
            "years": years,
            "days": _by_day("Intervals of the 2018 proposal", result["intervals"]),
            "existing_days": _by_day(
                "Intervals of the existing method",
                [each | {"kind": "actual"} for each in result["existing_pais"]],
            ),
            "excluded": replace(
                excluded, rows=[[moment(datetime.fromisoformat(at)), *rest] for at, *rest in excluded.rows]
            ),
            "chart": data_url(intervals_chart(result)),
        }
    return render(request, "analyses/study.html", context)


def _tables(result: Record) -> list[Table]:
    def table(title: str, key: str, columns: dict[str, Column], **more: Any) -> Table:
        return Table(
            title, list(columns.values()), [[row[name] for name in columns] for row in result[key]], **more
        )

    year, load = Column("Delivery year"), quantity("Load MW", 0)
    ratio = quantity("Balancing ratio", studies.PLACES)
    years = {
        "delivery_year": year,
        "committed_mw": quantity("Committed MW", 0),
        "load_coverage": Column("Load on file", lambda share: percent(shown_coverage(share), 1)),
        "actual_intervals": count("Actual intervals"),
        "estimated_intervals": count("Estimated intervals"),
        "mean": quantity("Mean", studies.PLACES),
    }
    intervals = {
        "start": _START,
        "delivery_year": year,
        "kind": Column("Kind"),
        "load_mw": load,
        "balancing_ratio": ratio,
    }
    return [
        Table(
            "Methods",
            [Column("Method"), ratio],
            [[label.capitalize(), result[name]] for name, label in studies.METHODS.items()],
        ),
        table("By delivery year", "years", years),
        table("Intervals", "intervals", intervals),
        table("The existing method's PAIs", "existing_pais", {"start": _START, "balancing_ratio": ratio}),
        table(
            "Left out as bad data",
            "excluded",
            {"start": _START, "load_mw": load, "median_mw": quantity("Median MW", 0)},
            note="Loads more than 15% above the median of the seven hours around them, in any year.",
            most_shown=50,
        ),
    ]


def _by_day(title: str, intervals: list[Record]) -> Table:
    def day_and_kind(interval: Record) -> tuple[str, str]:
        return interval["start"][:10], interval["kind"]

    rows = []
    for (day, kind), group in groupby(sorted(intervals, key=day_and_kind), day_and_kind):
        starts, ratios = zip(
            *((each["start"][11:16], each["balancing_ratio"]) for each in group), strict=True
        )
        rows.append(
            [
                day,
                kind.capitalize(),
                f"{min(starts)} to {max(starts)}",
                len(starts),
                sum(ratios) / len(ratios),
            ]
        )
    columns = [
        *map(Column, ("Day", "Kind", "Starting, Eastern")),
        count("Intervals"),
        quantity("Mean", studies.PLACES),
    ]
    return Table(title, columns, rows, "By day. The export lists each one.", most_shown=100)


@for_roles(Role.ADMINISTRATOR)
def adopt(request: UserRequest, reference: str) -> HttpResponse:
    study = get_object_or_404(BalancingStudy, reference=reference)
    form = AdoptForm(posted(request), result=study.result or {})
    if form.is_valid():
        with refusals_on(form):
            year = DeliveryYear(form.cleaned_data["year"])
            if draft := studies.adopt(
                study=study, method=form.cleaned_data["method"], year=year, by=request.user
            ):
                return redirect(draft)
            messages.info(request, f"That is already the balancing ratio of {year}.")
            return redirect(study)
    return render(request, "analyses/adopt.html", {"form": form, "study": study})
