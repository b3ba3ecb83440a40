from django.urls import reverse

from offers.models import Request
from tests.offers.uploads.sending import places, statuses
from tests.world import CLAIM, cost


def test_cost_lines_start_a_draft_request(world, send):
    world.set_figures()
    rows = ['AOML,"$3,750,000",80%,2023,3%', "Maintenance other than labor,660000,100%,,"]
    upload = send(
        "costs",
        "\n".join(
            [
                "seller,resource,line,total,avoidable,data_year,inflation",
                *(f"Owner Power,Secret Station,{row}" for row in rows),
            ]
        ),
    )
    assert ("$76.22" in upload.preview[0]["detail"], Request.objects.get().draft) == (True, CLAIM)


def test_a_preview_of_costs_names_what_the_cap_still_lacks(world, send):
    head = "seller,resource,line,total,avoidable,data_year,inflation"
    upload = send("costs", f"{head}\nOwner Power,Secret Station,AOML,1000,80%,2023,3%")
    assert upload.preview[0]["detail"] == "AOML. Not yet known: Net E&AS revenue; EFORd."


def test_a_blank_cost_cell_keeps_its_value_and_any_row_can_give_the_inflation(world, send):
    world.draft_request({**CLAIM, "ame": cost(660_000, note="Parts")})
    rows = ["AOML,,,2022,4%", "AME,700000,,,", "AAE,,50%,,"]
    lines = [f"Owner Power,Secret Station,{row}" for row in rows]
    upload = send("costs", "\n".join(["seller,resource,line,total,avoidable,data_year,inflation", *lines]))
    assert Request.objects.get().draft == {
        "aoml": CLAIM["aoml"],
        "ame": cost(700_000, note="Parts"),
        "escalation": {"data_year": "2022", "rate": "0.04"},
    }
    assert [place for _, *place in upload.warnings] == [[4, "total"]]


WHOLE = (
    "seller,resource,line,total,avoidable,data_year,inflation,"
    "project,investment,first_year,recovery_years,net_eas,cpqr,insurance_premium"
)


def whole_request(*rows):
    return "\n".join([WHOLE, *(f"Owner Power,Secret Station,{row}" for row in rows)])


def test_one_sheet_carries_a_whole_request_and_its_template_changes_nothing(world, send, client_of):
    rows = [
        "AOML,3750000,80%,2023,3%,,,,,,,",
        'Project,,,,,Upgrade,"$1,000",2023/24,5,,,',
        "Revenue,,,,,,,,,(500),,",
        "CPQR,,,,,,,,,,4.08,",
    ]
    send("costs", whole_request(*rows))
    project = {"name": "Upgrade", "investment": "1000", "first_year": "2023/2024", "recovery_years": "5"}
    expected = {
        "aoml": CLAIM["aoml"],
        "escalation": CLAIM["escalation"],
        "project_1": project,
        "revenue": {"basis": "projected", "projected": "-500"},
        "cpqr": {"basis": "simulation", "amount": "4.08"},
    }
    assert Request.objects.get().draft == expected
    for ending in ("csv", "xlsx"):
        url = reverse(f"upload_template_{ending}", args=["costs"])
        again = send("costs", client_of(world.owner).get(url, {"auction": world.auction.pk}).content)
        assert (statuses(again), again.warnings) == (["unchanged"], [])
    send("costs", whole_request("Project,,,,,Upgrade,2000,,,,,", "CPQR,,,,,,,,,,,90000"))
    assert Request.objects.get().draft == expected | {
        "project_1": project | {"investment": "2000"},
        "cpqr": {"basis": "insurance", "premium": "90000"},
    }


def test_a_whole_requests_faults_are_named_by_row_and_column(world, send):
    rows = [
        "Project,,,,,Upgrade,1000,,5,,,",
        "Project,,,,,Roof,1000,2023/24,2.5,,,",
        "CPQR,,,,,,,,,,4,90000",
        "Revenue,500,,,,,,,,,,",
    ]
    assert sorted(places(send("costs", whole_request(*rows)))) == [
        (2, "first_year"),
        (3, "recovery_years"),
        (4, "line"),
        (5, "total"),
    ]
