"""A request's APIR, project by project and year by year."""

from offers.display.tables import Column, Table, count, price, quantity, whole_dollars
from offers.rules.requests.apir_table import ApirTable


def apir_tables(table: ApirTable) -> list[Table]:
    return [
        Table(
            "Projects",
            [
                Column("Project"),
                Column("First year"),
                count("Years"),
                quantity("CRF", 6),
                whole_dollars("Investment"),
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
                whole_dollars("Investment in recovery"),
                whole_dollars("APIR, $/year"),
                price("APIR, $/MW-day"),
            ],
            table.years,
        ),
    ]
