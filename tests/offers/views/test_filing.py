"""Drafts that save as they are typed, and the other aids to filing, through the pages' own forms."""

from html.parser import HTMLParser

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from msoc_review.accounts.models import AuditEvent
from msoc_review.core.errors import Refusal
from offers.forms.fields import MarkedPercentField
from offers.models import Request
from offers.rules.requests.lines import Method
from offers.services import terms
from offers.services.requests import drafting
from tests.world import CLAIM, cost, filing, fresh, just_after

PROJECT = {"name": "Upgrade", "investment": "1000", "first_year": "2023/2024", "recovery_years": "5"}


class Tab(HTMLParser):
    """A page that was opened once, and sends its inputs as they then stood."""

    def __init__(self, client, url, response=None):
        super().__init__()
        self.client, self.url, self.values = client, url, {}
        self.text = (response or client.get(url)).text
        self.feed(self.text)

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        if tag == "input" and (given["type"] in ("text", "hidden") or "checked" in given):
            self.values[given["name"]] = given.get("value", "")

    def type(self, fields):
        return self.client.post(f"{self.url}autosave/", self.values | fields).json()

    def press(self, fields):
        response = self.client.post(self.url, self.values | fields)
        return response if response.status_code == 302 else Tab(self.client, self.url, response)


@pytest.fixture
def tab(world, client_of):
    def open_at(step, user=world.owner):
        if step == "offer":
            return Tab(client_of(user), reverse("offer", args=[world.case.reference]))
        return Tab(client_of(user), reverse("request_step", args=[world.request.reference, step]))

    return open_at


def draft():
    return Request.objects.get().draft


def test_typing_saves_the_draft_and_neither_logs_nor_reaches_the_monitor(world, tab, client_of):
    world.file_request()
    pages = [world.request.get_absolute_url(), world.case.get_absolute_url()]
    costs, offer, reviewer = tab("costs"), tab("offer"), client_of(world.reviewer)
    events = AuditEvent.objects.count()
    costs.type({"ame-total": "765,432", "acc-total": "987,654"})
    offer.type({"annual_1_mw": "100", "annual_1_price": "43.21"})
    assert draft() == {**CLAIM, "ame": cost(765_432)}
    assert terms.working_filing(fresh(world.case)) == filing("43.21")
    assert AuditEvent.objects.count() == events
    shown = "".join(reviewer.get(url).text for url in pages)
    assert [figure for figure in ("765,432", "987,654", "43.21") if figure in shown] == []


def test_a_half_typed_line_comes_back_and_holds_up_the_submission(world, tab):
    world.draft_request()
    assert tab("costs").type({"ame-total": "66x\0"})["faults"] == ["ame-total"]
    assert (tab("costs", world.colleague).values["ame-total"], draft()) == ("66x", CLAIM)
    answers = dict.fromkeys(["accurate", "no_energy_costs", "officer", "title"], "yes")
    assert "Finish or clear AME" in tab("submit").press(answers).text
    assert Request.objects.get().revision is None
    tab("costs").type({"ame-total": "5"})
    tab("submit").press(answers)
    assert Request.objects.get().revision.lines == {**CLAIM, "ame": cost(5)}


def test_two_pages_changes_to_different_fields_both_stand(world, tab):
    world.draft_request()
    first, second, third = tab("costs"), tab("costs", world.colleague), tab("costs")
    first.type({"ame-total": "1000"})
    assert second.type({"ame-avoidable": "50"})["theirs"] == {"ame-total": "1,000"}
    third.press({"aoml-total": "7"})
    assert draft() == {**CLAIM, "aoml": cost(7, "0.8"), "ame": cost(1000, "0.5")}


def test_two_changes_to_one_field_need_a_choice(world, tab):
    world.draft_request()
    first, second = tab("costs"), tab("costs", world.colleague)
    first.type({"ame-total": "1000"})
    assert second.type({"ame-total": "$1,000.00"})["clashes"] == {}
    assert second.type({"ame-total": "2000"})["clashes"] == {"ame-total": "1,000"}
    told = second.press({"ame-total": "2000"})
    assert ("“1,000” was saved here" in told.text, draft()["ame"]) == (True, cost(1000))
    told.press({})
    assert draft()["ame"] == cost(2000)


def test_an_offer_keeps_its_rows_as_typed_and_is_not_submitted_unseen(world, tab):
    world.prepare()
    first, second = tab("offer"), tab("offer", world.colleague)
    typed = {"annual_1_mw": "", "annual_2_mw": "60", "annual_2_price": "5.00", "annual_3_mw": "4"}
    first.type(typed)
    assert {name: tab("offer").values[name] for name in typed} == typed
    tab("offer").type({"annual_3_mw": ""})
    told = second.press({"annual_1_mw": "40", "annual_1_price": "1", "action": "submit"})
    assert fresh(world.case).offer.revision is None
    told.press({"action": "submit"})
    blocks = terms.submitted_filing(fresh(world.case)).blocks
    assert ([(each.mw, each.price) for each in blocks], fresh(world.case).offer.unfinished) == (
        [(40, 1), (60, 5)],
        {},
    )


def test_typing_after_the_deadline_is_refused(world, client_of, travel):
    world.prepare()
    travel(just_after(world.auction.window_closes))
    late = Tab(client_of(world.owner), reverse("offer", args=[world.case.reference]))
    assert "deadline" in late.type({"annual_1_mw": "100", "annual_1_price": "1"})["refusal"]
    assert fresh(world.case).offer.draft is None


def test_running_a_simulation_keeps_the_step_and_its_note(world, tab):
    world.draft_request()
    sent = tab("cpqr").press({"cpqr-basis": "simulation", "cpqr-note": "Ten winters.", "go": "simulate"})
    assert sent.url == reverse("case_run_new", args=[world.case.reference])
    assert (tab("cpqr").values["cpqr-basis"], "Ten winters." in tab("cpqr").text) == ("simulation", True)
    run = {"basis": "simulation", "amount": "4", "run": "R"}
    adopted = world.act("edit", values={"cpqr": run})
    assert (adopted.draft["cpqr"], adopted.unfinished) == ({**run, "note": "Ten winters."}, {})


@pytest.mark.parametrize(
    ("text", "is_marked", "stored"),
    [
        ("80", True, "0.8"),
        ("80%", True, "0.8"),
        ("100", True, "1"),
        ("0", True, "0"),
        ("0.5%", True, "0.005"),
        ("1%", True, "0.01"),
        ("0.8", True, "Write 80% or 0.8%"),
        ("1", True, "Write 100% or 1%"),
        ("101", True, "from 0% to 100%"),
        ("0.8", False, "0.8"),
        ("1", False, "1"),
        ("80", False, "ambiguous"),
    ],
)
def test_a_percentage_is_never_guessed(world, tab, text, is_marked, stored):
    world.draft_request({**CLAIM, "ame": cost(1, "0.3")})
    page = tab("costs")
    if not is_marked:  # As a script written for 0.1.0 posts it.
        page.values = {
            name: each for name, each in page.values.items() if name != "seen" and name[-3:] != "-in"
        }
    answer = page.press({"ame-avoidable": text})
    if isinstance(answer, Tab):
        assert (stored in answer.text, draft()["ame"]) == (True, cost(1, "0.3"))
    else:
        tab("costs").press({})  # It reads back as it was shown.
        assert draft() == {**CLAIM, "ame": cost(1, stored)}


def test_a_doubtful_percentage_stays_in_doubt_when_a_form_keeps_it():
    field = MarkedPercentField()
    kept = str(field.widget.value_from_datadict({"share": "1", "share-in": "%"}, {}, "share"))
    assert field.widget.format_value(kept) == "1"
    with pytest.raises(ValidationError, match="100% or 1%"):
        field.clean(field.widget.value_from_datadict({"share": kept}, {}, "share"))


def test_the_cost_form_has_totals(world, tab):
    world.draft_request()
    page = tab("costs")
    assert all(f">{each}<" in page.text for each in ("$3,000,000.00", "$4,410,000.00", "$3,660,000.00"))
    live = page.client.post(f"{page.url}preview/", page.values | {"ame-avoidable": "50"}).text
    assert 'id="sum-avoidable" hx-swap-oob="true">$3,330,000.00<' in live


def test_several_documents_attach_at_once_and_a_refusal_names_its_file(world, tab):
    world.draft_request()
    files = [SimpleUploadedFile(name, name[:1].encode()) for name in ("a.txt", "again.txt", "b.txt")]
    page = tab("documents").press({"file": files, "supports": ["aoml"]})
    assert [(each.filename, each.lines) for each in world.case.documents.all()] == [
        ("a.txt", ["aoml"]),
        ("b.txt", ["aoml"]),
    ]
    assert "again.txt: That file is attached already" in page.text


def test_a_request_starts_from_a_sister_units_but_never_from_another_sellers(world, client_of):
    rivals = world.draft_request(case=world.rival_case)
    own = {
        "revenue": {"basis": "projected", "projected": "9"},
        "cpqr": {"basis": "simulation", "amount": "4"},
    }
    sister = world.draft_request({**CLAIM, "project_1": PROJECT, **own}, case=world.add_case("Sister"))
    client, url = client_of(world.consultant), reverse("request_new", args=[world.case.reference])
    assert "Rival Unit" not in client.get(url).text
    assert client.post(url, {"choice": "sister", "sister": rivals.reference}).status_code == 200
    with pytest.raises(Refusal, match="this seller's units"):
        drafting.start(case=world.case, method=Method.ACR, sister=rivals, by=world.consultant)
    client.post(url, {"choice": "sister", "sister": sister.reference})
    assert Request.objects.get(case=world.case).draft == {**CLAIM, "project_1": PROJECT}


def test_the_answer_page_shows_this_requests_question(world, client_of):
    cap = world.file_request()
    world.act("start_review")
    world.act("ask", question="Is the labor shared?")
    world.file_request({"sale": {"mw": "1"}, "price": {"amount": "9"}}, Method.OPPORTUNITY_COST)
    world.act("start_review")
    world.act("ask", question="Who buys it?")
    page = client_of(world.owner).get(reverse("request_answer", args=[cap.reference])).text
    assert ("Is the labor shared?" in page, "Who buys it?" in page) == (True, False)


def test_the_menu_leads_to_the_sellers_resources_and_letters(world, client_of):
    world.prepare()
    world.submit("0", "4321.98")
    for_pjm, letter = world.decide("dispute", "Too high.", anti_competitive=True).letters.all()
    client = client_of(world.owner)
    assert client.get(reverse("portfolios")).url == reverse(
        "portfolio", args=[world.auction.pk, world.seller.reference]
    )
    assert "Rival Energy" in client_of(world.consultant).get(reverse("portfolios")).text
    page = client.get(reverse("letters")).text
    assert (letter.reference in page, for_pjm.reference in page) == (True, False)
