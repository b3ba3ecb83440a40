import csv
import io
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from msoc_review.accounts.models import AuditEvent, Seller
from offers import tasks
from offers.models import OfferRevision, Request, Resource, Upload
from offers.services import offers
from offers.uploads import jobs as uploads
from offers.uploads.kinds import IMPORTERS
from tests.offers.sheets.test_offers import FORMS, saved, written
from tests.tables import books
from tests.world import CLAIM, cost, fresh, just_after

HEADER = "seller,resource,technology,zone,delivery_year,icap_mw,cap_basis,net_eas,eford,block_mw,price"
OWN = "Owner Power,Secret Station,CT,PECO,2023/24,100,default,14000,6%"


@pytest.fixture
def send(world, client_of):
    def send(kind, content, by=world.owner, apply=True, **fields):
        client = client_of(by)
        file = SimpleUploadedFile("sheet.csv", content.encode() if isinstance(content, str) else content)
        client.post(reverse("upload_new", args=[kind]), {"file": file, "auction": world.auction.pk, **fields})
        upload = Upload.objects.first()
        if apply:
            client.post(upload.get_absolute_url(), {"fingerprint": upload.fingerprint})
        assert client.get(upload.get_absolute_url()).status_code == 200
        return Upload.objects.first()

    return send


def statuses(upload):
    assert upload.status == "done", (upload.errors, upload.error)
    return [item["status"] for item in upload.preview]


def places(upload):
    return [(row, column) for _, row, column in upload.errors]


def test_a_preview_stores_nothing_and_applying_twice_changes_nothing(world, send):
    sheet = f"{HEADER}\n{OWN},50,13.77\n{OWN},50,$20.00\n"
    preview = send("offers", sheet, apply=False)
    assert (statuses(preview), preview.preview[0]["verdict"]) == (["new"], "above_cap")
    assert (fresh(world.case).offer.state, fresh(world.case).election) == ("not_started", "none")
    send("offers", sheet)
    offer = fresh(world.case).offer
    assert (offer.state, offer.cap, offer.is_unverified) == ("submitted", Decimal("13.77"), True)
    history = AuditEvent.objects.filter(subject=world.case.reference).count()
    assert statuses(send("offers", sheet)) == ["unchanged"]
    assert AuditEvent.objects.filter(subject=world.case.reference).count() == history
    assert statuses(send("offers", sheet.replace("20.00", "13"))) == ["changed"]
    assert fresh(world.case).offer.revision.number == 2


def test_every_error_is_reported_at_once_and_nothing_is_applied(world, send):
    world.add_case("Second")
    rows = [
        f"{OWN},100,13",
        f"{OWN.replace('Secret Station', 'Second')},100,abc",
        f"{OWN.replace('Station', 'Statoin')},100,1",
        f"{OWN.replace('2023/24', '2040/41')},100,1",
    ]
    upload = send("offers", "\n".join([HEADER, *rows]))
    assert places(upload) == [(3, "price"), (4, "resource"), (5, "delivery_year")]
    assert "Did you mean Secret Station?" in upload.errors[1][0]
    assert not OfferRevision.objects.exists()


def test_a_repeated_error_is_one_line_on_the_page_and_every_row_in_the_export(world, send, client_of):
    upload = send("offers", "\n".join([HEADER, *[f"{OWN},1,abc"] * 150, f"{OWN},x,1"]))
    client, url = client_of(world.owner), upload.get_absolute_url()
    page = client.get(url).text
    assert "these 2 problems" in page
    assert "The same in rows 3-151 (150 rows in all)." in page
    assert "&quot;x&quot; is not a number." in page
    assert len(client.get(url, {"export": "csv"}).getvalue().splitlines()) == 1 + 151


@pytest.mark.parametrize("book", [books.xlsx, books.xls])
def test_a_workbook_is_read_by_its_formats_and_a_nul_is_an_error(world, send, book):
    header, row = HEADER.split(","), [*OWN.split(",")[:-1], (6, '0"%"'), 100, 13]
    upload = send("offers", book([header, ["Owner\0Power", *row[1:]]]))
    assert places(upload) == [(2, "seller")]
    assert statuses(send("offers", book([header, row]))) == ["new"]
    assert fresh(world.case).offer.cap == Decimal("13.77")


def test_a_rivals_name_gets_the_same_answer_as_one_that_does_not_exist(world, send):
    def message(seller, resource):
        [(text, *_)] = send(
            "offers", f"{HEADER}\n{seller},{resource},CT,PECO,2023/24,100,,,,100,1", by=world.rival
        ).errors
        return text.replace(seller, "S").replace(resource, "R")

    assert message("Owner Power", "Secret Station") == message("Qqq Www", "Zzz Xxx")
    assert message("Rival Energy", "Secret Station") == message("Rival Energy", "Zzz Xxx")
    assert "Owner Power" not in message("Owner Powr", "Secret Station")


def test_a_sheet_cannot_set_a_cap_a_floor_or_the_monitors_figures(world, send):
    world.prepare()
    row = "Owner Power,Secret Station,coal,PECO,2023/24,900,unit_specific,0,50%,100,500,999,cleared,1"
    upload = send("offers", f"{HEADER},gross_acr,mopr,mopr_floor\n{row}")
    case = fresh(world.case)
    assert (case.offer.cap, case.offer.verdict, case.net_eas, case.icap_mw) == (
        Decimal("13.77"),
        "above_cap",
        14000,
        100,
    )
    ignored = {"technology", "icap_mw", "cap_basis", "net_eas", "eford", "gross_acr", "mopr", "mopr_floor"}
    assert {column for *_, column in upload.warnings} == ignored


def test_a_change_after_the_preview_stops_the_upload(world, send, client_of):
    upload = send("offers", f"{HEADER}\n{OWN},100,13", apply=False)
    world.submit("5")
    client_of(world.owner).post(upload.get_absolute_url(), {"fingerprint": upload.fingerprint})
    upload.refresh_from_db()
    assert (upload.applied_at, upload.error, statuses(upload)) == (None, uploads.OUT_OF_DATE, ["changed"])


def test_a_failure_part_way_leaves_nothing(world, send, monkeypatch):
    def full_disk(cases):
        raise OSError("No space left on device")

    monkeypatch.setattr(offers, "_save_offers", full_disk)
    upload = send("offers", f"{HEADER}\n{OWN},100,13")
    assert (upload.status, upload.applied_at, OfferRevision.objects.count()) == ("failed", None, 0)
    assert fresh(world.case).election == "none"


def test_drafts_and_deadlines(world, send, travel):
    send("offers", f"{HEADER}\n{OWN},100,13", as_draft="on")
    assert fresh(world.case).offer.state == "draft"
    travel(just_after(world.auction.window_closes))
    assert "deadline" in send("offers", f"{HEADER}\n{OWN},100,13").errors[0][0]


def test_a_large_sheet_waits_for_the_worker(world, send, client_of):
    upload = send("offers", f"{HEADER}\n{OWN},100,13" + "\n" * uploads.LARGE_BYTES, apply=False)
    assert "<progress" in client_of(world.owner).get(upload.get_absolute_url()).text
    tasks.process_upload(upload.pk)
    assert statuses(Upload.objects.get()) == ["new"]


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


def test_the_monitors_figures_reach_the_offer(world, send):
    world.prepare(verified=False)
    world.submit("14")
    first, second, third = world.auction.revenue_years
    header = f"Seller;Resource;{first};{second};{third};EFORd"
    assert places(send("figures", f"{header}\nowner power;SECRET STATION;1;;3;6%", by=world.reviewer)) == [
        (2, f"net_eas_{second}")
    ]
    upload = send(
        "figures", f"{header}\nowner power;SECRET STATION;(1000,50);20000,50;23000;0,06", by=world.reviewer
    )
    tasks.sweep()
    assert (upload.preview[0]["verdict"], fresh(world.case).offer.cap) == ("above_cap", Decimal("13.77"))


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


def test_resources_are_added_and_changed(world, send):
    sheet = (
        "seller,resource,code,technology,zone,icap_mw\nOwner Power,Secret Station,,CT,PECO,120\nNew "
        "Co,Unit 1,0042,Combined Cycle,PSE&G,500"
    )
    assert places(send("resources", sheet, by=world.admin)) == [(3, "seller")]
    assert statuses(send("resources", sheet, by=world.admin, create_sellers="on")) == ["changed", "new"]
    new = Resource.objects.get(seller=Seller.objects.get(name="New Co"))
    assert (new.code, new.zone, new.cases.get().offer.state, fresh(world.case).icap_mw) == (
        "0042",
        "PSEG",
        "not_started",
        120,
    )


def test_a_wrong_name_is_reported_along_with_its_rows_other_errors(world, send):
    row = f"{OWN.replace('Station', 'Statoin')},100,abc"
    assert places(send("offers", f"{HEADER}\n{row}")) == [(2, "price"), (2, "resource")]
    upload = send("figures", "seller,resource,eford\nOwner Power,Secret Statoin,6", by=world.reviewer)
    assert places(upload) == [(2, "eford"), (2, "resource")]


def test_the_preview_gives_the_cause_of_the_verdict_and_what_is_replaced(world, send):
    world.prepare()
    world.submit("13")
    world.decide("approve")
    send("offers", f"{HEADER}\n{OWN},100,12", as_draft="on")
    [item] = send("offers", f"{HEADER}\n{OWN},50,0\n{OWN},50,20", apply=False).preview
    for words in ("(was 100 MW up to $13.00)", "$20.00 is above", "saved draft", "new decision"):
        assert words in item["detail"]
    assert "competitive" not in item["detail"]


@pytest.mark.parametrize(("kind", "who"), [("costs", "owner"), ("figures", "reviewer")])
def test_a_template_cannot_go_to_another_auction(world, send, client_of, kind, who):
    other, user = world.add_auction(2024), getattr(world, who)
    template = client_of(user).get(reverse("upload_template_csv", args=[kind]), {"auction": other.pk})
    assert "($/" in template.text.splitlines()[0]
    message, *place = send(kind, template.content, by=user).errors[0]
    assert (place, "is for 2024/2025" in message) == ([2, "delivery_year"], True)


def test_a_formulas_long_result_is_rounded_with_a_warning_but_a_price_is_not(world, send):
    header = "seller,resource,net_eas,eford\nOwner Power,Secret Station"
    upload = send("figures", f"{header},14000.005,0.0666666666666667", by=world.reviewer)
    case = fresh(world.case)
    assert (case.net_eas, case.eford) == (Decimal("14000.01"), Decimal("0.066667"))
    assert {column for *_, column in upload.warnings} == {"net_eas", "eford"}
    assert places(send("figures", f"{header},1,0.9999999", by=world.reviewer)) == [(2, "eford")]
    assert places(send("offers", f"{HEADER}\n{OWN},100,13.775")) == [(2, "price")]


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


def test_only_a_new_resource_needs_its_details_and_repeats_must_agree(world, send):
    header, known = "seller,resource,icap_mw", "Owner Power,Secret Station"
    upload = send("resources", f"{header}\n{known},110\n{known},111\nOwner Power,Unit 2,5", by=world.admin)
    assert places(upload) == [(3, "icap_mw"), (4, "technology"), (4, "zone")]
    assert statuses(send("resources", f"{header}\n{known},110\n{known},110.0", by=world.admin)) == ["changed"]
    assert (fresh(world.case).icap_mw, fresh(world.case).zone) == (110, "PECO")


@settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.function_scoped_fixture],  # Reading stores nothing.
)
@given(
    form=FORMS,
    revenues=st.lists(st.decimals(-99_999, 999_999, places=2), min_size=4, max_size=4),
    ratio=st.decimals("0.0001", "0.9999", places=4),
)
def test_the_monitors_sheet_in_any_form_reads_back_the_same(world, form, revenues, ratio):
    dollars = dict(
        zip(
            [*(f"net_eas_{year}" for year in world.auction.revenue_years), "zonal_eas"], revenues, strict=True
        )
    )
    ratios = dict.fromkeys(("eford", "ucap_factor", "class_rating"), ratio)
    cells = {"seller": "OWNER POWER", "resource": " Secret  Station", "delivery_year": "2023-24"}
    cells |= {name: written(form, value) for name, value in dollars.items()}
    cells |= {name: written(form, value, percent=True) for name, value in ratios.items()}
    importer = IMPORTERS["figures"](world.reviewer, world.auction)
    [(case, row)] = importer.read_cases(saved(form, [list(map(form["case"], cells)), list(cells.values())]))
    assert (case, {name: row.values[name] for name in dollars | ratios}) == (world.case, dollars | ratios)


def test_a_consultant_who_loses_a_seller_loses_the_upload(world, send, client_of):
    upload = send("offers", f"{HEADER}\n{OWN},100,13", by=world.consultant, apply=False)
    world.consultant.sellers.remove(world.seller)
    assert client_of(world.consultant).get(upload.get_absolute_url()).status_code == 404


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
