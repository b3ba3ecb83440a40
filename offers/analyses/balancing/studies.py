"""Balancing ratio studies: storing their files, working them out, and adopting a result."""

from contextlib import ExitStack
from decimal import Decimal
from typing import Any

from django.core.files.base import File
from django.db import transaction

from msoc_review.accounts import audit
from msoc_review.accounts.access import MONITOR, require
from msoc_review.accounts.models import Role, User
from msoc_review.core import files
from msoc_review.core.errors import Refusal
from msoc_review.core.job_model import JobStatus
from msoc_review.core.jobs import enqueue
from msoc_review.core.outages import failing, left_to_the_sweep
from msoc_review.tables.problems import BadTable, grouped
from offers.analyses.balancing.load import read_intervals, read_load
from offers.models import BalancingStudy, ParameterVersion, StudyFile
from offers.rules import DeliveryYear, Figure
from offers.rules.analyses.balancing import balancing_study
from offers.rules.money import round_half_up
from offers.rules.records import Record
from offers.services import parameter_versions

TASK = "offers.tasks.run_study"
METHODS = {"proposed": "the 2018 proposal", "existing": "the existing method"}
PLACES = 4


def start(*, study: BalancingStudy, uploads: dict[str, "File[bytes]"], by: User) -> BalancingStudy:
    """`uploads` holds `load` and `intervals`, as far as the study does not have them already."""
    require(by, *MONITOR)
    with ExitStack() as stack:
        stored = {role: stack.enter_context(files.storing(each.chunks())) for role, each in uploads.items()}
        with transaction.atomic():
            for role, file in stored.items():
                filename = files.clean_filename(uploads[role].name or "")
                kept = StudyFile.objects.create(filename=filename, stored_as=file.name, sha256=file.sha256)
                setattr(study, role, kept)
            study.created_by = by
            study.save()
            summary = f"Started the balancing ratio study “{study.name}”."
            audit.record(by, "study.started", summary, subject=study.reference, internal=True)
            enqueue(TASK, study.pk)
    return study


def _read(file: StudyFile, reader: Any, **options: Any) -> tuple[Any, list[str]]:
    try:
        read = reader(files.path_of(file.stored_as).read_bytes(), **options)
    except BadTable as error:
        raise ValueError("\n".join(f"{file}: {each}" for each in grouped(error.errors)[:100])) from error
    return read, [f"{file}: {each}" for each in grouped(read.warnings)[:20]]


def _result(study: BalancingStudy) -> Record:
    options = study.options
    load, warnings = _read(
        study.load,
        read_load,
        tz=options["tz"] or None,
        column=options["column"] or None,
        hour_ending=options["hour_ending"],
    )
    intervals, more = _read(study.intervals, read_intervals) if study.intervals else (None, [])
    result = balancing_study(
        load,
        intervals,
        committed={
            DeliveryYear(options["first_year"] + index): Decimal(mw)
            for index, mw in enumerate(options["committed_mw"])
        },
        reserves_mw=Decimal(options["reserves_mw"]),
        bra_year=options["bra_year"],
    )
    return {**result, "warnings": [*warnings, *more, *result["warnings"]]}


def run(pk: int) -> None:
    study = BalancingStudy.claim(pk)
    if study is None:
        return
    with left_to_the_sweep(), failing(study, study.reference, "The study failed.", ValueError):
        study.mark(status=JobStatus.DONE, result=_result(study))


def recover() -> None:
    for pk in BalancingStudy.release_abandoned() + BalancingStudy.overdue():
        enqueue(TASK, pk)


def adopt(*, study: BalancingStudy, method: str, year: DeliveryYear, by: User) -> ParameterVersion | None:
    """Put the result in the draft parameters, where its effect is shown before it is published."""
    require(by, Role.ADMINISTRATOR)
    if not study.result or study.result[method] is None:
        raise Refusal(f"This study has no answer by {METHODS[method]}.")
    origin = ", on synthetic load" if study.is_synthetic else ""
    source = f"The monitor's study {study.reference}, by {METHODS[method]}{origin}"
    value = round_half_up(Decimal(str(study.result[method])), PLACES)
    figure = Figure(year, "balancing_ratio", "", value, source, confirmed=not study.is_synthetic)
    return parameter_versions.propose(figures=[figure], summary=f"the balancing ratio of {year}", by=by)
