import csv
import io

import pytest
from django.urls import reverse

from tests.offers.uploads.sending import statuses


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("kind", "who"),
    [("offers", "owner"), ("costs", "owner"), ("figures", "reviewer"), ("resources", "admin")],
)
def test_a_template_holds_what_is_on_file_and_uploads_unchanged(world, send, client_of, kind, who, ending):
    world.add_case("=Untouched", code="007")
    world.prepare()
    world.submit("0", "13.77")
    world.draft_request()
    user = getattr(world, who)
    template = client_of(user).get(
        reverse(f"upload_template_{ending}", args=[kind]), {"auction": world.auction.pk}
    )
    upload = send(kind, template.content, by=user)
    assert (set(statuses(upload)), upload.warnings) == ({"unchanged"}, [])
    assert ("Rival Unit" in [item["resource"] for item in upload.preview]) == user.is_monitor


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_an_exported_offer_sheet_uploads_again(world, send, client_of, ending):
    world.prepare(verified=False)
    world.submit("0", "13.77", net_eas="-7937", eford="0.06")
    url = reverse("portfolio", args=[world.auction.pk, world.seller.reference])
    assert statuses(
        send("offers", client_of(world.owner).get(url, {"sheet": "offers", "export": ending}).content)
    ) == ["unchanged"]


@pytest.mark.parametrize(("kind", "who"), [("costs", "owner"), ("figures", "reviewer")])
def test_a_template_cannot_go_to_another_auction(world, send, client_of, kind, who):
    other, user = world.add_auction(2024), getattr(world, who)
    template = client_of(user).get(reverse("upload_template_csv", args=[kind]), {"auction": other.pk})
    assert "($/" in template.text.splitlines()[0]
    message, *place = send(kind, template.content, by=user).errors[0]
    assert (place, "is for 2024/2025" in message) == ([2, "delivery_year"], True)


def test_the_offer_template_shows_the_cap_and_cannot_set_it(world, send, client_of):
    world.prepare()
    world.submit("20")
    url = reverse("upload_template_csv", args=["offers"])
    sheet = client_of(world.owner).get(url, {"auction": world.auction.pk}).content.decode()
    assert ("current_cap" in sheet, sheet.splitlines()[1].endswith(",13.77,")) == (True, True)
    upload = send("offers", sheet.replace(",13.77,", ",99,"))
    assert (statuses(upload), upload.preview[0]["verdict"]) == (["unchanged"], "above_cap")


def test_a_template_lists_resources_in_natural_order(world, client_of):
    for name in ("CT 10", "CT 2"):
        world.add_case(name)
    url = reverse("upload_template_csv", args=["offers"])
    sheet = client_of(world.owner).get(url, {"auction": world.auction.pk}).content.decode()
    assert [row["resource"] for row in csv.DictReader(io.StringIO(sheet))][:2] == ["CT 2", "CT 10"]
