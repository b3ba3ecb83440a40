"""What the review knows about a run, for the pages of `simulations`, which cannot import it."""

from collections.abc import Iterable

from django import template

from offers.models import Request
from offers.rules import Technology
from offers.services import assumptions, evidence
from offers.services.assumptions import Departure
from offers.services.requests import moves
from simulations import presentation
from simulations.models import History, Run
from simulations.services import rechecks

register = template.Library()
register.filter(presentation.method_name)
register.filter(presentation.model_name)
register.simple_tag(rechecks.doubted_sources)
register.simple_tag(rechecks.doubted_runs)


@register.filter
def technology_names(history: History) -> str:
    return "; ".join(Technology(each).label for each in history.technologies)


@register.simple_tag(takes_context=True)
def with_departures(context: template.Context, runs: Iterable[Run]) -> list[tuple[Run, list[Departure]]]:
    """The monitor's assumptions are its own until a letter cites a run."""
    runs = list(runs)
    found = assumptions.departures_of(runs) if context["request"].user.is_reviewer else {}
    return [(run, found.get(run.reference, [])) for run in runs]


@register.simple_tag(takes_context=True)
def departures_of(context: template.Context, run: Run) -> list[Departure]:
    return with_departures(context, [run])[0][1]


@register.simple_tag(takes_context=True)
def requests_open_to(context: template.Context, run: Run) -> list[Request]:
    """Those in which this user can make the run's result the CPQR now."""
    user = context["request"].user
    if run.cpqr is None or run.batch:
        return []
    move = "edit" if user.is_seller else "change_lines"
    return [each for each in evidence.claimants(run.subject, user) if not moves.refusals(each, user)[move]]
