from decimal import Decimal

import pytest

from msoc_review.accounts.models import AuditEvent, Notification
from offers import tasks
from offers.models import Case, OfferRevision, Upload
from offers.services import offers, screening
from offers.uploads import jobs as uploads
from offers.uploads.kinds import IMPORTERS
from tests.offers.uploads.sending import HEADER, OWN, places, statuses
from tests.tables import books
from tests.world import fresh, just_after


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


def test_a_sheet_of_offers_is_news_to_the_sellers_other_users_alone(world, send):
    send("offers", f"{HEADER}\n{OWN},100,13\n")
    told = Notification.objects.filter(text="Owner Power: offers were submitted from a sheet")
    assert {notice.user for notice in told} == {world.colleague, world.consultant}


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


def test_a_consultant_who_loses_a_seller_loses_the_upload(world, send, client_of):
    upload = send("offers", f"{HEADER}\n{OWN},100,13", by=world.consultant, apply=False)
    world.consultant.sellers.remove(world.seller)
    assert client_of(world.consultant).get(upload.get_absolute_url()).status_code == 404


@pytest.mark.parametrize(("kind", "who"), [("offers", "owner"), ("figures", "reviewer")])
def test_screening_in_the_background_waits_for_an_upload(world, send, monkeypatch, kind, who):
    world.prepare()
    world.submit("20")
    importer, waiting = IMPORTERS[kind], []
    prepare = importer.prepare

    def prepare_as_a_sweep_passes(self):
        prepare(self)
        screening.rescreen_later(Case.objects.all(), "A test")
        tasks.rescreen_owed()
        waiting.append(set(Case.objects.exclude(offer__rescreen_reason="")))

    monkeypatch.setattr(importer, "prepare", prepare_as_a_sweep_passes)
    sheet = (
        f"{HEADER}\n{OWN},100,13"
        if kind == "offers"
        else "seller,resource,eford\nOwner Power,Secret Station,7%"
    )
    assert send(kind, sheet, by=getattr(world, who)).applied_at
    # A seller's sheet holds up no rival's case.
    assert waiting == [{world.case} if who == "owner" else set(Case.objects.all())]
    tasks.rescreen_owed()
    assert not Case.objects.exclude(offer__rescreen_reason="")
