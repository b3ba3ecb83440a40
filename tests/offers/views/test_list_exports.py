import csv
import io

import pytest
from django.urls import reverse
from python_calamine import CalamineWorkbook

from tests.world import CLAIM

LISTS = [
    *[("admin", name) for name in ("users", "sellers", "resources", "audit", "auctions", "parameters")],
    *[("reviewer", name) for name in ("queue", "request_queue", "runs", "histories", "uploads")],
]


@pytest.mark.parametrize(("who", "name"), LISTS)
def test_every_list_exports_the_same_to_csv_and_xlsx(world, client_of, who, name):
    world.prepare()
    world.submit("20")
    world.file_request({**CLAIM, "cpqr": {"basis": "simulation", "amount": "1"}})
    client = client_of(getattr(world, who))
    as_csv = list(
        csv.reader(io.StringIO(client.get(reverse(name), {"export": "csv"}).content.decode("utf-8-sig")))
    )
    workbook = CalamineWorkbook.from_filelike(
        io.BytesIO(client.get(reverse(name), {"export": "xlsx"}).content)
    )
    as_xlsx = workbook.get_sheet_by_index(0).to_python()
    assert as_xlsx[0] == as_csv[0]
    assert len(as_xlsx) == len(as_csv) + (name == "audit")  # The first download is in the log by then.
    assert len(as_csv) > 1 or name in ("histories", "uploads")


def test_an_export_is_filtered_and_keeps_numbers_and_text_apart(world, client_of):
    world.submit("0")
    world.submit("20", case=world.prepare(world.add_case("=1+1")))
    response = client_of(world.reviewer).get(reverse("queue"), {"export": "xlsx", "verdict": "above_cap"})
    header, row = (
        CalamineWorkbook.from_filelike(io.BytesIO(response.content)).get_sheet_by_index(0).to_python()
    )
    assert (row[header.index("resource")], row[header.index("cap")]) == ("=1+1", 13.77)
