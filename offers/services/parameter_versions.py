"""Changing parameters: changes gather in one draft, whose effect is shown before it is published.

`by` is None for the command line, which is trusted.
"""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from django.db import IntegrityError, transaction
from django.utils import timezone

from msoc_review.accounts import audit
from msoc_review.accounts.access import require
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Conflict, Refusal
from offers.models import Case, ParameterVersion, Resource
from offers.models.workflow import OPEN_REQUEST, RequestState
from offers.rules import DeliveryYear, Figure, ParameterSet, screen_offer
from offers.rules.ldas import RTO
from offers.rules.parameters import ADDED_LDA
from offers.rules.provisional import BONUS, CRF_INPUTS, provisional_figures
from offers.rules.records import Record, figure_from, figure_record
from offers.services import parameters, terms
from offers.services.requests import valuing
from offers.services.screening import rescreen_later

COMMAND_LINE = "The command line"
# Release 0.1.0 did not mark the changes that a provisional set made. These are the sources that it gave them.
_UNMARKED_AUTOMATIC = re.compile(
    r"(Carried over from|The days in) \d{4}/\d{4}|[\d.,]+ in \d{4}/\d{4}, escalated at \S+% a year"
)


class Standing(NamedTuple):
    cap: Decimal | None
    floor: Decimal | None
    competitive: Decimal | None
    verdict: str


class Effect(NamedTuple):
    case: Case
    before: Standing
    after: Standing
    outdates_determination: bool


def draft() -> ParameterVersion | None:
    return ParameterVersion.objects.filter(published_at=None).first()


def proposed() -> ParameterSet:
    """Those in force, with the draft applied."""
    pending = draft()
    return parameters.changed(parameters.current(), pending.changes) if pending else parameters.current()


def _locked_draft(by: User | None) -> ParameterVersion | None:
    if by:
        require(by, Role.ADMINISTRATOR)
    return ParameterVersion.objects.select_for_update().filter(published_at=None).first()


@transaction.atomic
def propose(
    *,
    figures: Iterable[Figure],
    removing: Iterable[Figure] = (),
    summary: str,
    by: User | None,
    automatic: bool = False,
) -> ParameterVersion | None:
    """Add to the draft.

    A figure that is back at its value in force drops out of it, and so does an empty draft.
    `automatic` marks the figures of a provisional set, which a later set may replace.
    """
    version, in_force = _locked_draft(by), parameters.current()
    changes = {
        figure_from(each["after"] or each["before"]).key: each
        for each in (version.changes if version else [])
    }
    earlier, figures, on_file = dict(changes), list(figures), proposed()
    redrawn = {each.applies_to for each in figures if each.parameter == ADDED_LDA}
    wanted: list[tuple[Figure, Figure | None]] = [
        *((each, None) for each in removing),
        *((old, None) for name, old in on_file.added_ldas.items() if name in redrawn),  # Its year may move.
        *((each, each) for each in figures),
    ]
    for figure, after in wanted:
        before = in_force.get(*figure.key)
        changes[figure.key] = {
            "before": before and figure_record(before),
            "after": after and figure_record(after),
            "automatic": automatic,
        }
        if before == after:
            del changes[figure.key]
    if changes == earlier:
        return version
    _check_ldas(changes.values())
    audit.record(by, "parameters.drafted", f"Changed the draft parameters: {summary}.", internal=True)
    if version and not changes:
        version.delete()
        return None
    version = version or ParameterVersion(number=ParameterVersion.objects.count() + 1)
    version.changes = list(changes.values())
    version.edit_version += 1
    try:
        with transaction.atomic():
            version.save()
    except IntegrityError as error:
        raise Conflict("Someone else started a draft at the same moment. Try again.") from error
    return version


def _check_ldas(changes: Iterable[Record]) -> None:
    """A fault that is in force already, as after an upgrade, stops no other change."""
    before = parameters.current()
    after, known = parameters.changed(before, changes), before.lda_faults()
    if fault := next((each for each in after.lda_faults() if each not in known), None):
        raise Refusal(fault)
    for name in sorted(set(before.ldas) - set(after.ldas)):
        if user := Resource.objects.filter(lda=name).first() or Case.objects.filter(lda=name).first():
            what = f"{user.resource} in the {user.auction.title}" if isinstance(user, Case) else user
            raise Refusal(f"{name} cannot be removed while it is set as the LDA of {what}.")


def _automatic(on_file: ParameterSet) -> list[Figure]:
    """The figures that a provisional set made, as opposed to estimates that were typed or imported."""
    made = {}
    for changes in ParameterVersion.objects.order_by("number").values_list("changes", flat=True):
        for change in changes:
            if change["after"]:
                figure = figure_from(change["after"])
                made[figure.key] = change.get("automatic", _UNMARKED_AUTOMATIC.fullmatch(figure.source))
    return [each for each in on_file if each.provisional and made.get(each.key)]


def propose_provisional(
    *,
    year: DeliveryYear,
    rate: Decimal,
    cone_rate: Decimal | None = None,
    bonus_depreciation: Decimal | None = None,
    demand_rate: Decimal | None = None,
    by: User,
) -> ParameterVersion | None:
    """Fill the year's gaps, and those in the CRF inputs up to it. What a set made before is made again."""

    def is_remade(figure: Figure) -> bool:
        if figure.parameter == BONUS and bonus_depreciation is None:
            # A blank does not undo what was stated, only what 0.1.0 carried unasked.
            return figure.delivery_year <= year and bool(_UNMARKED_AUTOMATIC.fullmatch(figure.source))
        return (
            figure.delivery_year <= year if figure.parameter in CRF_INPUTS else figure.delivery_year == year
        )

    on_file = proposed()
    remade = set(filter(is_remade, _automatic(on_file)))
    kept = {each.key: each for each in on_file if each not in remade}
    # A posted table says which LDAs are modelled. An RTO figure that is an estimate, or among them, does not.
    estimated = {each.parameter for each in on_file if each.delivery_year == year and each in remade}
    basis = (
        each
        for each in kept.values()
        if (each.delivery_year, each.applies_to) != (year, RTO)
        or not (each.provisional or each.parameter in estimated)
    )
    made = provisional_figures(
        ParameterSet(basis, on_file.zones.values()),
        year,
        rate,
        cone_rate=cone_rate,
        bonus_depreciation=bonus_depreciation,
        demand_rate=demand_rate or Decimal(0),
    )
    figures = [each for each in made if each.key not in kept]
    if not figures:
        raise Refusal(f"No parameter that {year} lacks is on file for an earlier year.")
    gone = {each.key for each in remade} - {each.key for each in figures}
    return propose(
        figures=figures,
        removing=[each for each in on_file if each.key in gone],
        summary=f"a provisional set for {year}",
        by=by,
        automatic=True,
    )


def propose_workbook(*, figures: list[Figure], by: User | None) -> ParameterVersion | None:
    """PJM's workbook is the authority on which LDAs are modelled, so any other loses its Net CONE."""
    on_file, given = proposed(), {figure.key for figure in figures}
    tables = {(figure.delivery_year, figure.parameter) for figure in figures if figure.applies_to}
    unmodelled = [
        each for each in on_file if (each.delivery_year, each.parameter) in tables and each.key not in given
    ]
    news = [
        each
        for each in figures
        if not (old := on_file.get(*each.key))
        or old.provisional
        or (old.value, old.confirmed) != (each.value, each.confirmed)
    ]
    return propose(
        figures=news, removing=unmodelled, summary=f"PJM's workbook for {figures[0].delivery_year}", by=by
    )


def _standing(case: Case, figures: ParameterSet) -> Standing:
    offer = terms.offer_input(case, terms.submitted_filing(case))
    limits = terms.limits_of(offer, figures)
    verdict = screen_offer(offer, figures, case.auction.tolerance).outcome if case.offer.stands else ""
    return Standing(limits.cap.value, limits.floor.value, limits.competitive.value, verdict)


def effects(version: ParameterVersion) -> Iterator[Effect]:
    """The cases of open auctions whose limits, verdict or determination the draft would change."""
    before = parameters.current()
    after = parameters.changed(before, version.changes)
    years = {figure_from(each["after"] or each["before"]).delivery_year.start for each in version.changes}
    # A later year's request can use an earlier year's CRF.
    reached = Case.objects.open().filter(auction__start_year__gte=min(years, default=0)).in_full()
    for case in (
        reached.defer("offer__screening__result")
        .order_by("auction", "seller__name", "resource__name")
        .iterator(500)
    ):
        determined = [
            each for each in case.requests.all() if each.state in (*OPEN_REQUEST, RequestState.AGREED)
        ]
        outdates = any(
            valuing.is_outdated(each, after) and not valuing.is_outdated(each, before) for each in determined
        )
        if outdates or case.auction.start_year in years:
            effect = Effect(case, _standing(case, before), _standing(case, after), outdates)
            if outdates or effect.before != effect.after:
                yield effect


@transaction.atomic
def publish(*, reason: str, version: int, by: User | None) -> ParameterVersion:
    """`version` is the draft's `edit_version` as it was reviewed."""
    pending = _locked_draft(by)
    if pending is None:
        raise Refusal("There is no draft to publish.")
    if not reason.strip():
        raise Refusal("Give the reason for this version.")
    if version != pending.edit_version:
        raise Conflict(
            "The draft changed after you opened it. Read it again before you publish.", pending.edit_version
        )
    _check_ldas(pending.changes)
    pending.published_at, pending.published_by, pending.reason = timezone.now(), by, reason
    pending.author = by.name if by else COMMAND_LINE
    pending.save()
    audit.record(
        by, "parameters.published", f"Published parameter version {pending.number}: {reason}", internal=True
    )
    rescreen_later(Case.objects.open(), f"Parameter version {pending.number} was published")
    return pending


@transaction.atomic
def discard(*, by: User) -> None:
    if pending := _locked_draft(by):
        pending.delete()
        audit.record(by, "parameters.discarded", "Discarded the draft parameters.", internal=True)
