"""Parameters: every figure with its source, the versions, and the administrator's draft."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.exports import Columns, exported, exported_list
from msoc_review.accounts.models import Role
from msoc_review.core.forms import refusals_on
from msoc_review.core.lists import Column, Kind, Listing, figure
from msoc_review.core.pages import counted, posted
from msoc_review.tables.problems import BadTable, grouped
from offers.forms.ldas import LdaForm
from offers.forms.parameters import ConfirmForm, ImportForm, NewYearForm, PublishForm, ValuesForm, standing_of
from offers.models import ParameterVersion
from offers.rules import DeliveryYear, Figure, ParameterSet
from offers.rules.must_offer import OUTCOMES
from offers.rules.parameters import ADDED_LDA, YEARLY
from offers.rules.provisional import RESET_YEAR, caution, lacking
from offers.services import ldas, parameters
from offers.services import parameter_versions as versions
from offers.services.effects import Standing
from offers.sheets import parameters as sheet
from offers.sheets.planning_workbook import read_planning_workbook
from offers.views import columns
from offers.views.parameter_tables import added_ldas, nesting, version_entries, year_tables

_VERSIONS: Columns = {
    "version": "number",
    "published": "published_at",
    "author": "author",
    "reason": "reason",
}
_CHANGES: Columns = {
    "delivery_year": "year",
    "parameter": "name",
    "applies_to": "subject",
    "before": lambda entry: entry.before and sheet.value_cell(entry.before),
    "after": lambda entry: entry.after and sheet.value_cell(entry.after),
    "source": "after.citation",
}

_EFFECTS = {
    **columns.names("case__"),
    "cap": figure("Cap", "after__cap"),
    "floor": figure("Floor", "after__floor"),
    "competitive": figure("Competitive level", "after__competitive"),
    "verdict": Column("Verdict", "after__verdict", Kind.RANKED, list(OUTCOMES.items())),
}


def _year_or_404(start: int) -> DeliveryYear:
    if not 2000 <= start < 2100:
        raise Http404
    return DeliveryYear(start)


def _of_year(figures: ParameterSet, year: DeliveryYear) -> list[Figure]:
    return [each for each in figures if each.delivery_year == year and each.parameter != ADDED_LDA]


def _export(request: UserRequest, name: str, figures: list[Figure]) -> HttpResponse | None:
    return exported(request, name, [column.name for column in sheet.COLUMNS], map(sheet.cells, figures))


def _to_draft(request: UserRequest, version: ParameterVersion | None) -> HttpResponse:
    if version is None:
        messages.info(request, "That matches the figures in force, so there is nothing to publish.")
    return redirect(version or "parameters")


def _seen_by(request: UserRequest) -> tuple[ParameterVersion | None, ParameterSet]:
    """The draft, and the figures with it applied. Only administrators see a draft."""
    if request.user.is_administrator:
        return versions.draft(), versions.proposed()
    return None, parameters.current()


def index(request: UserRequest) -> HttpResponse:
    in_force, (draft, proposed) = parameters.current(), _seen_by(request)
    published = ParameterVersion.objects.exclude(published_at=None).defer("changes")
    years = [
        (year, [standing_of(each) for each in _of_year(in_force, year)])
        for year in sorted({*in_force.years, *proposed.years}, reverse=True)
    ]
    context = {
        "years": [
            (year, len(marks), marks.count("unconfirmed"), marks.count("provisional"))
            for year, marks in years
        ],
        "versions": published,
        "added_ldas": added_ldas(in_force, proposed),
        "misfits": proposed.nesting.misfits.values(),
        "nesting": nesting(in_force),
        "draft": draft,
    }
    if request.GET.get("sheet") == "versions":
        export = exported_list(request, "parameter-versions", _VERSIONS, published)
    else:
        export = _export(request, "parameters", list(in_force))
    return export or render(request, "parameters/index.html", context)


def year_page(request: UserRequest, start: int) -> HttpResponse:
    year, in_force, (draft, proposed) = _year_or_404(start), parameters.current(), _seen_by(request)
    tables = year_tables(year, in_force, proposed)
    context = {
        "year": year,
        "rules": [tables[name][0] for name, each in YEARLY.items() if not each.varies_by],
        "tables": sorted(
            ((name, each, tables[name]) for name, each in YEARLY.items() if each.varies_by),
            key=lambda table: (not table[2], table[1].varies_by != "technology"),
        ),
        "draft": draft,
        "caution": caution(year, in_force),
        "lacking": lacking(year, in_force),
        "has_provisional": any(each.provisional for each in proposed if each.delivery_year == year),
    }
    figures = [*in_force.added_ldas.values(), *_of_year(in_force, year)]  # So that the file stands alone.
    return _export(request, f"parameters-{start}", figures) or render(
        request, "parameters/year.html", context
    )


@for_roles(Role.ADMINISTRATOR)
def edit(request: UserRequest, start: int, parameter: str) -> HttpResponse:
    if parameter not in YEARLY:
        raise Http404
    year, definition = _year_or_404(start), YEARLY[parameter]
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
def confirm(request: UserRequest, start: int) -> HttpResponse:
    year = _year_or_404(start)
    form = ConfirmForm(posted(request), year=year, parameters=versions.proposed())
    if form.is_valid():
        with refusals_on(form):
            summary = f"confirmed figures for {year}"
            return _to_draft(
                request, versions.propose(figures=form.figures(), summary=summary, by=request.user)
            )
    return render(request, "parameters/confirm.html", {"form": form, "year": year})


@for_roles(Role.ADMINISTRATOR)
def new_year(request: UserRequest) -> HttpResponse:
    form = NewYearForm(posted(request), initial={"year": request.GET.get("year")})
    if form.is_valid():
        rates = dict(form.cleaned_data)
        year = DeliveryYear(rates.pop("year"))
        if rates["rate"] is None:
            return redirect("parameter_year", year.start)
        with refusals_on(form):
            return _to_draft(request, versions.propose_provisional(year=year, **rates, by=request.user))
    # The year is yet to be typed, unless a year's page led here.
    may_be_reset = request.GET.get("year") in (None, str(RESET_YEAR))
    context = {"form": form, "caution": may_be_reset and caution(RESET_YEAR, versions.proposed())}
    return render(request, "parameters/new_year.html", context)


@for_roles(Role.ADMINISTRATOR)
def lda(request: UserRequest) -> HttpResponse:
    """Adds one; or, with `?name=`, corrects or removes it."""
    name, on_file = request.GET.get("name", ""), versions.proposed()
    if name and name not in on_file.added_ldas:
        raise Http404
    form = LdaForm(posted(request), parameters=on_file, correcting=name)
    if "remove" in request.POST:
        with refusals_on(form):
            return _to_draft(request, ldas.propose_removal(name=name, by=request.user))
    elif form.is_valid():
        year, source = DeliveryYear(form.cleaned_data["first_year"]), form.cleaned_data["source"]
        with refusals_on(form):
            draft = ldas.propose(
                lda=form.lda(), first_year=year, source=source, corrects=bool(name), by=request.user
            )
            return _to_draft(request, draft)
    return render(request, "parameters/lda.html", {"form": form, "name": name})


@for_roles(Role.ADMINISTRATOR)
def import_file(request: UserRequest) -> HttpResponse:
    form = ImportForm(posted(request), request.FILES or None)
    if form.is_valid():
        data, is_workbook = form.cleaned_data["file"].read(), form.cleaned_data["kind"] == "workbook"
        try:
            read: Any = (read_planning_workbook if is_workbook else sheet.read_figures)(
                data, versions.proposed()
            )
        except BadTable as error:
            for problem in grouped(error.errors)[:200]:
                form.add_error("file", str(problem))
        else:
            years = ", ".join(map(str, sorted({figure.delivery_year for figure in read.figures})))
            count = counted(len(read.figures), "figure")
            messages.info(request, f"Read {count} for {years}. Only those that differ go into the draft.")
            for warning in grouped(read.warnings)[:20]:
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
    changes = version_entries(version.changes, parameters.current())
    if request.GET.get("sheet") == "changes" and (
        export := exported_list(request, f"parameters-version-{number}", _CHANGES, changes)
    ):
        return export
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
        versions.effects(ldas.with_years_reached(version)),
        key=lambda effect: effect.before.verdict == effect.after.verdict,
    )
    listing = Listing(request, effects, _EFFECTS, search=columns.searched("case__"))
    header = [
        "seller",
        "resource",
        "auction",
        *(f"{name}_{when}" for when in ("before", "after") for name in Standing._fields),
    ]
    rows = (
        [each.case.seller.name, each.case.resource.name, str(each.case.auction), *each.before, *each.after]
        for each in listing
    )
    context |= {
        "form": form,
        "clearing_warnings": versions.clearing_warnings(version),
        **listing.context_below,
        "affected": len(effects),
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
