"""A request's APIR, project by project and year by year."""

from functools import partial

from msoc_review.core.templatetags.ui import money
from offers.display.tables import Column, Table, count, price, quantity
from offers.rules.requests.apir_table import ApirTable


def apir_tables(table: ApirTable) -> list[Table]:
    dollars = partial(Column, show=partial(money, places=0))
    return [
        Table(
            "Projects",
            [
                Column("Project"),
                Column("First year"),
                count("Years"),
                quantity("CRF", 6),
                dollars("Investment"),
            ],
            [
                [each.name, each.first_year, each.recovery_years, crf, each.investment]
                for each, crf in table.projects
            ],
        ),
        Table(
            "Year by year",
            [
                Column("Delivery year"),
                dollars("Investment in recovery"),
                dollars("APIR, $/year"),
                price("APIR, $/MW-day"),
            ],
            table.years,
        ),
    ]
