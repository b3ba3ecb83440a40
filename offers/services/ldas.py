"""Adding, correcting and removing an LDA, through the draft parameters."""

from msoc_review.accounts.models import User
from msoc_review.core.errors import Misfit, Refusal
from offers.models import ParameterVersion
from offers.rules import DeliveryYear, Figure
from offers.rules.ldas import AddedLda
from offers.rules.parameters import ADDED_LDA
from offers.rules.records import figure_from, figure_record
from offers.services import parameter_versions as versions
from offers.services import parameters


def propose(
    *, lda: AddedLda, first_year: DeliveryYear, source: str, corrects: bool = False, by: User
) -> ParameterVersion | None:
    if not corrects and lda.name in versions.proposed().ldas:
        raise Misfit("name", f"{lda.name} is an LDA already.")
    figure = Figure(first_year, ADDED_LDA, lda.name, lda.outline, source)
    summary = f"the LDA {lda.name} from {first_year}, {lda.description}"
    return versions.propose(figures=[figure], summary=summary, by=by)


def propose_removal(*, name: str, by: User) -> ParameterVersion | None:
    """Its Net CONE and prices go with it."""
    on_file = versions.proposed()
    if name not in on_file.added_ldas:
        raise Refusal(f"{name} is not an LDA that was added on this site.")
    figures = [each for each in on_file if each.applies_to == name]
    return versions.propose(figures=[], removing=figures, summary=f"removed the LDA {name}", by=by)


def with_years_reached(draft: ParameterVersion) -> ParameterVersion:
    """A copy for the preview, which looks only at the years of a draft's figures.

    Redrawing an LDA reaches every year in which it is modelled, so its figures are listed as unchanged.
    """
    changed = [figure_from(each["after"] or each["before"]) for each in draft.changes]
    redrawn = {each.applies_to for each in changed if each.parameter == ADDED_LDA}
    years = {each.delivery_year for each in changed}
    reached = [
        figure_record(each)
        for each in parameters.current()
        if each.applies_to in redrawn and each.delivery_year not in years
    ]
    return ParameterVersion(changes=[*draft.changes, *({"before": each, "after": each} for each in reached)])
