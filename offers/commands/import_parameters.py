"""`import_parameters`: PJM's planning parameter workbook, into the draft parameters."""

import argparse
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from msoc_review.tables.problems import BadTable
from msoc_review.tables.terminal import aligned_lines
from offers.commands import console
from offers.parameters import shipped
from offers.rules import ParameterSet
from offers.rules.demand import Demand
from offers.sheets.planning_workbook import Planning, read_planning_workbook

DESCRIPTION = "Read Net CONE, the demand curves and the import limits from PJM's planning parameter workbook."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("workbook", metavar="WORKBOOK", type=Path)
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--dry-run", action="store_true", help="store nothing")
    action.add_argument(
        "--publish", metavar="REASON", help="put the figures in force, instead of in the draft"
    )
    parser.add_argument("--format", choices=("table", "json"), default="table", help="(default: %(default)s)")


def _lines(planning: Planning, form: str) -> Iterator[str]:
    ldas: dict[str, dict[str, float]] = {}
    curves: dict[str, list[dict[str, float]]] = {}
    limits: dict[str, float] = {}
    for figure in planning.figures:
        if figure.parameter == "demand_curve":
            points = Demand.parse(str(figure.value)).points
            curves[figure.applies_to] = [
                {"ucap_mw": float(mw), "price": float(price)} for mw, price in points
            ]
        elif figure.parameter == "cetl":
            limits[figure.applies_to] = float(figure.value or 0)
        else:
            ldas.setdefault(figure.applies_to, {})[figure.parameter] = float(figure.value or 0)
    if form == "json":
        read = {"ldas": ldas, "demand_curves": curves, "cetl_mw": limits}
        yield json.dumps({"delivery_year": str(planning.delivery_year), **read}, indent=2) + "\n"
        return
    yield f"Net CONE for {planning.delivery_year}, in $/MW-day\n\n"
    rows = ([lda, *(f"{value:.2f}" for value in values.values())] for lda, values in ldas.items())
    yield from aligned_lines(["LDA", "ICAP", "UCAP"], rows, right=("ICAP", "UCAP"))


class _SiteError(Exception):
    """The site cannot be opened, or refuses the figures."""


@contextmanager
def _site() -> Iterator[None]:
    """Django starts here, so that a dry run needs no data folder."""
    import django
    from django.apps import apps
    from django.core.exceptions import ImproperlyConfigured
    from django.db import Error

    from msoc_review.core.errors import Refusal

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "msoc_review.settings")
    try:
        if not apps.ready:  # A second setup would replace the caller's log handlers.
            django.setup()
        yield
    except (Refusal, ImproperlyConfigured, Error) as error:
        raise _SiteError(error) from error


def _sites_parameters() -> ParameterSet:
    """With the draft, so that an LDA and its first Net CONE can be published together."""
    from msoc_review import environment

    folder = Path(environment.text("MSOC_DATA_DIR") or environment.default_data_dir()).expanduser()
    if not (folder.is_dir() or environment.text("DATABASE_URL")):
        return shipped()
    with _site():
        from django.db import connection

        from offers.services import parameter_versions as versions

        return versions.proposed() if connection.introspection.table_names() else shipped()


def _store(planning: Planning, reason: str | None) -> str:
    with _site():
        from django.core.management import call_command
        from django.db import connection, transaction

        from offers.services import parameter_versions as versions

        if not connection.introspection.table_names():
            call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
        with transaction.atomic():
            if reason is not None and versions.draft():
                raise _SiteError(
                    "A draft is waiting. Publish or discard it on the Parameters page, or "
                    "leave out --publish."
                )
            draft = versions.propose_workbook(figures=planning.figures, by=None)
            if draft is None:
                return "These figures are in force already, so nothing was stored."
            for warning in versions.clearing_warnings(draft):
                print(f"warning: {warning}", file=sys.stderr)
            if reason is not None:
                return f"{versions.publish(reason=reason, version=draft.edit_version, by=None)} is in force."
            return (
                f"The figures are in draft {str(draft).lower()}. Review and publish it on "
                "the Parameters page."
            )


def run(options: argparse.Namespace) -> int:
    try:
        planning = read_planning_workbook(options.workbook, shipped())
        if planning.has_unknown_lda:
            planning = read_planning_workbook(options.workbook, _sites_parameters())
        console.report("warning", options.workbook, planning.warnings)
        if options.format == "table" and any(each.parameter == "demand_curve" for each in planning.figures):
            print("The curves and import limits were read too. --format json lists them.", file=sys.stderr)
        if not options.dry_run:
            print(_store(planning, options.publish), file=sys.stderr)
    except BadTable as error:
        return console.refuse(options.workbook, error)
    except _SiteError as error:
        print(f"error: {error}", file=sys.stderr)
        return console.UNUSABLE_INPUT
    return console.write(_lines(planning, options.format))


def main(argv: list[str]) -> int:
    return console.main("import_parameters", DESCRIPTION, add_arguments, run, argv)
