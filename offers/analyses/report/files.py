"""The report as a workbook and as CSV."""

from django.conf import settings

from msoc_review.tables.titled_xlsx import Cover, titled_bytes
from offers.analyses.report.building import BASIS, CONFIDENTIAL, Report
from offers.display.tables import Table, as_csv, notes_table

# In a CSV file these come first, in this order, where scripts written for release 0.1.0 look for them.
_FIRST_IN_CSV = (
    "By cap type", "By verdict", "By LDA", "By technology", "Requested against determined",
    "Each determination", "Deadlines", "Open cases", "Calendar", "Resources", "Notes",
)  # fmt: skip


def workbook(report: Report) -> bytes:
    cover = Cover(report.title, report.scope, settings.MONITOR_NAME, CONFIDENTIAL)
    return titled_bytes(cover, (table.as_sheet() for table in _tables(report)))


def csv(report: Report) -> bytes:
    tables = {table.title: table for table in _tables(report)}
    first = [tables.pop(title) for title in _FIRST_IN_CSV]
    return as_csv([*first, *tables.values()])


def _tables(report: Report) -> list[Table]:
    tables = [report.summary, *(table for each in report.sections for table in each.tables), *report.details]
    notes = [f"{each.title}: {each.note}" for each in tables if each.note]
    return [*tables, notes_table([report.title, report.scope, BASIS, CONFIDENTIAL, *notes])]
