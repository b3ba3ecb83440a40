"""The no-look cap, and the history of assessment hours behind it."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render

from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.models import Role
from msoc_review.core.charts import data_url
from msoc_review.core.pages import posted
from offers.analyses.charts import movements_chart
from offers.analyses.forms import HistoryYearForm, NoLookForm
from offers.display.tables import Column, Table, count, notes_table, price, quantity, steps_table
from offers.rules import DeliveryYear, ParameterSet, units
from offers.rules.analyses import no_look
from offers.rules.analyses.blank import ASSUMED
from offers.rules.building_blocks import in_lda
from offers.rules.derivations import StoredDerivation
from offers.rules.worksheet import Worksheet
from offers.services import parameters
from offers.views.downloads import exported_tables

PROPOSAL = "The no-look cap is a proposal. It has never been in force, and affects no verdict."


def page(request: UserRequest) -> HttpResponse:
    figures = parameters.current()
    form = NoLookForm(request.GET, parameters=figures)
    context: dict[str, Any] = {"form": form, "proposal": PROPOSAL}
    if form.is_valid():
        context |= _worked_out(form.cleaned_data, figures)
        table = context["table"]
        tables = [table, steps_table("Steps", context["cap"].steps)]
        notes = notes_table([f"{context['area']}, {context['year']}", PROPOSAL, table.note, context["gap"]])
        if export := exported_tables(request, "no-look-cap", [*tables, notes]):
            return export
        if table.rows:
            context["chart"] = data_url(movements_chart(table.rows))
    return render(request, "analyses/no_look.html", context)


def _worked_out(given: dict[str, Any], figures: ParameterSet) -> dict[str, Any]:
    year, area = DeliveryYear(given["year"]), given["area"]
    sheet, history = Worksheet(figures, year), no_look.hours_history(figures, area)
    window = given["window"] and int(given["window"])
    if given["net_cone"] is not None:
        net_cone = sheet.given("Net CONE", given["net_cone"], units.PER_DAY, ASSUMED)
    elif area == "RTO":
        net_cone = sheet.published("net_cone_icap", area)
    else:
        net_cone = in_lda(sheet, "net_cone_icap", area)
    if given["hours"] is None:
        hours = no_look.running_mean(sheet, history, year, window)
    else:
        hours = sheet.given("Expected hours", given["hours"], units.HOURS, ASSUMED)
    ratio = sheet.given("Balancing ratio", given["balancing_ratio"], units.RATIO, ASSUMED)
    missing = no_look.missing_years(history, year) if given["hours"] is None else []
    return {
        "year": year,
        "area": area,
        "cap": StoredDerivation.of(no_look.conclude_no_look(sheet, net_cone, hours, ratio)),
        "net_cone": net_cone.value,
        "hours": hours.value,
        "gap": gap_in(missing),
        "table": Table(
            "Year by year",
            [Column("Delivery year"), count("Assessment hours"), quantity("Running mean", 2), price("Cap")],
            no_look.movements(history, net_cone.value, given["balancing_ratio"], window)
            if net_cone.value is not None
            else [],
            "The cap once each year's hours are known, in $/MW-day, with Net CONE and B held still.",
        ),
    }


def gap_in(missing: list[DeliveryYear]) -> str:
    if not missing:
        return ""
    years = f"{len(missing)} years between {missing[0]} and {missing[-1]}" if missing[1:] else str(missing[0])
    return f"No hours are on file for {years}. A missing year is left out of the mean, not counted as zero."


@for_roles(Role.ADMINISTRATOR)
def add_year(request: UserRequest) -> HttpResponse:
    form = HistoryYearForm(posted(request))
    if form.is_valid():
        return redirect("parameter_edit", form.cleaned_data["year"], "assessment_hours")
    return render(request, "analyses/add_year.html", {"form": form})
