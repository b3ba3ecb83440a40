"""Parameters: every figure with its source, the versions, and the administrator's draft."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.exports import exported
from msoc_review.accounts.models import Role
from msoc_review.core.forms import refusals_on
from msoc_review.core.pages import paginate, posted
from msoc_review.tables.problems import BadTable
from offers.forms.parameters import ImportForm, NewYearForm, PublishForm, ValuesForm, standing_of
from offers.models import ParameterVersion
from offers.rules import DeliveryYear, Figure
from offers.rules.parameters import CATALOGUE
from offers.rules.records import figure_from
from offers.services import parameter_versions as versions
from offers.services import parameters
from offers.sheets import parameters as sheet
from offers.sheets.planning_workbook import read_planning_workbook


def _year_or_404(start: int) -> DeliveryYear:
    if not 2000 <= start < 2100:
        raise Http404
    return DeliveryYear(start)


def _export(request: UserRequest, name: str, figures: list[Figure]) -> HttpResponse | None:
    return exported(request, name, [column.name for column in sheet.COLUMNS], map(sheet.cells, figures))


def _to_draft(request: UserRequest, version: ParameterVersion | None) -> HttpResponse:
    if version is None:
        messages.info(request, "That matches the figures in force, so there is nothing to publish.")
    return redirect(version or "parameters")


def index(request: UserRequest) -> HttpResponse:
    in_force = parameters.current()
    years = [
        (year, [standing_of(each) for each in in_force if each.delivery_year == year])
        for year in in_force.years
    ]
    context = {
        "years": [
            (year, len(marks), marks.count("unconfirmed"), marks.count("provisional"))
            for year, marks in years
        ],
        "versions": ParameterVersion.objects.exclude(published_at=None).defer("changes"),
        "draft": versions.draft() if request.user.is_administrator else None,
    }
    return _export(request, "parameters", list(in_force)) or render(request, "parameters/index.html", context)


def year_page(request: UserRequest, start: int) -> HttpResponse:
    year = _year_or_404(start)
    figures = [figure for figure in parameters.current() if figure.delivery_year == year]
    groups = [
        (name, definition, [(figure, standing_of(figure)) for figure in figures if figure.parameter == name])
        for name, definition in CATALOGUE.items()
    ]
    context = {
        "year": year,
        "groups": groups,
        "draft": versions.draft() if request.user.is_administrator else None,
    }
    return _export(request, f"parameters-{start}", figures) or render(
        request, "parameters/year.html", context
    )


@for_roles(Role.ADMINISTRATOR)
def edit(request: UserRequest, start: int, parameter: str) -> HttpResponse:
    if parameter not in CATALOGUE:
        raise Http404
    year, definition = _year_or_404(start), CATALOGUE[parameter]
    form = ValuesForm(posted(request), year=year, parameter=parameter, parameters=versions.proposed())
    if form.is_valid():
        with refusals_on(form):
            summary = f"{definition.label} in {year}"
            return _to_draft(
                request,
                versions.propose(
                    figures=form.figures, removing=form.removing, summary=summary, by=request.user
                ),
            )
    return render(request, "parameters/edit.html", {"form": form, "year": year, "definition": definition})


@for_roles(Role.ADMINISTRATOR)
def new_year(request: UserRequest) -> HttpResponse:
    form = NewYearForm(posted(request), initial={"year": request.GET.get("year")})
    if form.is_valid():
        year, rate = DeliveryYear(form.cleaned_data["year"]), form.cleaned_data["rate"]
        if rate is None:
            return redirect("parameter_year", year.start)
        with refusals_on(form):
            return _to_draft(request, versions.propose_provisional(year=year, rate=rate, by=request.user))
    return render(request, "parameters/new_year.html", {"form": form})


@for_roles(Role.ADMINISTRATOR)
def import_file(request: UserRequest) -> HttpResponse:
    form = ImportForm(posted(request), request.FILES or None)
    if form.is_valid():
        data, is_workbook = form.cleaned_data["file"].read(), form.cleaned_data["kind"] == "workbook"
        try:
            read: Any = (read_planning_workbook if is_workbook else sheet.read_figures)(
                data, parameters.current()
            )
        except BadTable as error:
            for problem in error.errors[:200]:
                form.add_error("file", str(problem))
        else:
            for warning in read.warnings[:20]:
                messages.warning(request, str(warning))
            with refusals_on(form):
                if is_workbook:
                    return _to_draft(
                        request, versions.propose_workbook(figures=read.figures, by=request.user)
                    )
                return _to_draft(
                    request,
                    versions.propose(figures=read.figures, summary="a table of figures", by=request.user),
                )
    return render(request, "parameters/import.html", {"form": form})


def version_page(request: UserRequest, number: int) -> HttpResponse:
    visible = (
        ParameterVersion.objects.all()
        if request.user.is_administrator
        else ParameterVersion.objects.exclude(published_at=None)
    )
    version = get_object_or_404(visible, number=number)
    pairs = [
        [figure_from(each[side]) if each[side] else None for side in ("before", "after")]
        for each in version.changes
    ]
    changes = [
        (figure, CATALOGUE[figure.parameter], before, after)
        for before, after in pairs
        if (figure := after or before)
    ]
    context: dict[str, Any] = {"version": version, "changes": changes}
    if version.published_at:
        return render(request, "parameters/version.html", context)
    form = PublishForm(posted(request), initial={"version": version.edit_version})
    if form.is_valid():
        with refusals_on(form):
            versions.publish(**form.cleaned_data, by=request.user)
            messages.success(
                request, f"{version} is in force. Offers in open auctions are being screened again."
            )
            return redirect("parameters")
    effects = sorted(
        versions.effects(version), key=lambda effect: effect.before.verdict == effect.after.verdict
    )
    header = [
        "seller",
        "resource",
        "auction",
        *(f"{name}_{when}" for when in ("before", "after") for name in versions.Standing._fields),
    ]
    rows = (
        [each.case.seller.name, each.case.resource.name, str(each.case.auction), *each.before, *each.after]
        for each in effects
    )
    context |= {
        "form": form,
        "page": paginate(request, effects),
        "verdicts_changed": sum(effect.before.verdict != effect.after.verdict for effect in effects),
    }
    return exported(request, "parameter-effects", header, rows) or render(
        request, "parameters/version.html", context
    )


@require_POST
@for_roles(Role.ADMINISTRATOR)
def discard(request: UserRequest) -> HttpResponse:
    versions.discard(by=request.user)
    messages.success(request, "The draft is discarded.")
    return redirect("parameters")
