"""The standard case asks for $123.94, on the monitor's $10,000 and a factor of 0.6."""

import io
import re
import zipfile
from decimal import Decimal
from html import unescape

import pytest
from django.urls import reverse
from django.utils.html import strip_tags

from msoc_review.core.errors import Refusal
from offers.models import Request, ReviewDraft
from offers.rules.requests.changes import Change
from offers.services import conversation, monitor, worklist
from offers.services.requests import peers
from tests.offers.services.standard import COSTS
from tests.world import cost, fresh, text_of_letter, user

LIVE = {"HX-Request": "true"}
OWN_REVENUE = {"revenue": {"basis": "projected", "projected": "6350"}}  # $10 a day less, so $16.67 more.


def words(response):
    return " ".join(strip_tags(response.text).split())


def unzipped(response):
    """Every part of a record or a workbook, so that hidden sheets and notes count too."""
    with zipfile.ZipFile(io.BytesIO(response.getvalue())) as archive:
        return " ".join(archive.read(name).decode(errors="replace") for name in archive.namelist())


class Desk:
    def __init__(self, client, request):
        self.client, self.request = client, request

    def open(self):
        return self.client.get(self.request.get_absolute_url())

    def post(self, route, typed, headers=None, page=None):
        data = (page or self.open()).context["form"].entries() | {"desk": "yes"} | typed
        return self.client.post(reverse(route, args=[self.request.reference]), data, headers=headers)

    def type(self, typed, page=None):
        return self.post("request_changes", typed, LIVE, page)

    def preview(self, typed=None):
        return self.post("request_determine", typed or {})

    def issue(self, typed=None):
        form = self.preview(typed).context["form"]
        data = {each.name: each.value() or "" for each in form} | {"action": "issue"}
        return self.client.post(reverse("request_determine", args=[self.request.reference]), data)

    def determined(self):
        return self.stored().state, str(self.stored().schedules.determined[0].value)

    def stored(self):
        return Request.objects.get(pk=self.request.pk)


@pytest.fixture
def desk_of(standard, client_of):
    return lambda lines=COSTS: Desk(client_of(standard.reviewer), standard.file_request(lines))


def test_what_is_typed_is_kept_for_its_author_alone_and_changes_nothing(standard, desk_of, client_of):
    desk = desk_of()
    typed = {"aoml-avoidable": "50%", "ame-total": "12,", "reasons": "Half a thou"}
    # (1.10 × 1.03⁴ × 1,500,000 / 36,500 − 10,000 / 365) / 0.6
    assert "$39.14 −$84.80" in words(desk.type(typed))
    page = desk.open()
    assert {name: page.context["form"][name].value() for name in typed} == typed
    assert "2 lines to finish" in words(page)
    assert (desk.stored().state, desk.stored().changes) == ("submitted", {})
    for other in (standard.owner, standard.admin):
        assert "Half a thou" not in client_of(other).get(desk.request.get_absolute_url()).text
    desk.post("request_changes", {"discard": ""})
    assert not ReviewDraft.objects.exists()


def test_a_draft_neither_hides_nor_undoes_a_colleagues_save(standard, desk_of):
    desk = desk_of({**COSTS, "ame": cost(1000)})
    desk.type({"aoml-avoidable": "50%", "aoml-reason": "Shared."})
    before = desk.open()
    standard.play("start_review", "change_lines")  # It strikes AME.
    form = desk.open().context["form"]
    assert (form["aoml-reason"].value(), form["ame-strike"].value()) == ("Shared.", "on")
    assert "has changed since you began" in words(desk.type({}, page=before))
    assert "changed after you opened" in words(desk.preview())
    assert list(desk.stored().changes) == ["ame"]


def test_a_review_starts_from_the_monitors_revenue(desk_of):
    desk = desk_of(COSTS | OWN_REVENUE)
    # (1.10 × 1.03⁴ × 3,000,000 / 36,500 − 6,350 / 365) / 0.6 = 140.60
    shown = "Monitor's $10,000.00 $123.94 Seller's $6,350.00 $140.60 Effect of the monitor's −$16.66"
    assert shown in words(desk.open())
    desk.issue()
    assert desk.determined() == ("disputed", "123.94")
    assert "The monitor's figure: $10,000.00/MW-year −$16.66" in unescape(words(desk.open()))
    assert "Our figure: $10,000.00" in text_of_letter(desk.request.case.letters.get())


def test_entering_the_monitors_figures_leads_back_to_the_desk(standard, desk_of):
    standard.set_figures(net_eas=None)
    desk = desk_of()
    (link,) = set(re.findall(r'href="([^"]*/figures/[^"]*)"', desk.open().text))
    form = desk.client.get(link).context["form"]
    typed = {each.name: each.value() or "" for each in form} | {"net_eas": "10,000"}
    assert desk.client.post(link, typed).url == desk.request.get_absolute_url()
    assert "→ $123.94 Approve" in words(desk.open())


def test_one_tick_accepts_the_sellers_revenue_and_a_correction_starts_from_it(desk_of):
    desk = desk_of(COSTS | OWN_REVENUE)
    desk.post("request_changes", {"accepts_revenue": "on"})
    desk.issue()
    assert desk.determined() == ("approved", "140.60")
    assert desk.open().context["form"] is None
    again = desk.client.get(reverse("request_changes", args=[desk.request.reference]))
    assert "→ $140.60 Approve" in words(again)


def test_a_confirmation_covers_only_the_changes_that_it_named(desk_of):
    desk = desk_of()
    more = {"aoml-total": "4,000,000", "aoml-reason": "Understated."}
    tick = {"confirmed": re.search(r'name="confirmed" value="(\w+)"', desk.type(more).text)[1]}
    assert "favor the seller" in words(desk.preview())
    assert "Read before you issue" in words(desk.preview(tick))
    added = {"ame-total": "5,000", "ame-avoidable": "100%", "ame-reason": "Left out."}
    assert "favor the seller" in words(desk.preview(tick | added))


def test_saving_keeps_a_cpqr_tied_to_its_run(standard, desk_of):
    desk = desk_of()
    line = {"basis": "simulation", "amount": "4.50", "run": "abc"}
    standard.act("start_review")
    standard.act("change_lines", changes={"cpqr": Change(line, "Our run.")})
    runs = []
    for typed in ({"cpqr-reason": "Our own run."}, {"cpqr-amount": "4"}):
        desk.post("request_changes", typed)
        runs.append(desk.stored().changes["cpqr"]["values"].get("run"))
    assert runs == ["abc", None]


def test_todays_value_and_checks_stand_beside_those_of_the_submission(standard, desk_of, client_of):
    standard.set_figures(net_eas=None)
    desk = desk_of()
    standard.set_figures(net_eas="10000")
    standard.support("aoml")
    for page in (desk.open(), client_of(standard.owner).get(desk.request.get_absolute_url())):
        assert "today's figures $123.94 per MW-day UCAP As submitted —not known then" in words(page)
        assert "not known yet" not in words(page).lower()
    assert "As submitted: AOML has no document." in words(desk.open())


def test_last_years_claim_and_determination_stand_beside_the_line(world, client_of):
    world.set_figures()
    world.file_request()
    world.play("start_review", "change_lines", "determine")
    later = fresh(world.add_auction(2024).cases.get(resource=world.case.resource))
    page = client_of(world.reviewer).get(world.file_request(case=later).get_absolute_url())
    assert "Last request $660,000/year × 100% Determined: Struck" in words(page)


@pytest.fixture
def rivals(standard):
    """Of 10,111, 20,111, 40,111 and 80,111 a MW, and three that are no peers."""

    def add(name, total, **details):
        case = standard.add_case(name, seller=standard.rival_seller, icap_mw=Decimal(50), **details)
        standard.draft_request({**COSTS, "aoml": cost(total * 100, "0.5")}, case=case)

    for total in (10_111, 20_111, 40_111, 80_111):
        add(f"Peer {total}", total)
        standard.act("submit")
    add("Draft", 1)
    add("Coal", 2, technology="coal")
    standard.act("submit")
    add("Withdrawn", 3)
    standard.play("submit", "withdraw")


def test_peers_reach_reviewers_and_nobody_else(standard, rivals, desk_of, client_of):
    desk = desk_of()
    # A quarter of the way is 10,111 + 0.75 × 10,000; three quarters, 40,111 + 0.25 × 40,000.
    assert "$30,000 per MW-year Median $30,111 of 4 peers Quartiles $17,611 to $50,111" in words(desk.open())
    desk.issue({"aoml-avoidable": "50%", "aoml-reason": "Shared."})
    assert "Median $30,111" in words(desk.open())

    reference, read = desk.request.reference, [text_of_letter(standard.case.letters.get())]
    pages = [reverse("request", args=[reference]), reverse("request_revision", args=[reference, 1])]
    files = [
        reverse("case_record", args=[standard.case.reference]),
        reverse("request_workbook", args=[reference]),
        reverse("revision_workbook", args=[reference, 1]),
        reverse("determination_workbook", args=[reference]),
    ]
    for reader in (standard.owner, standard.consultant, standard.admin):
        client = client_of(reader)
        read += [client.get(url).text for url in (*pages, standard.case.get_absolute_url())]
        read += [unzipped(client.get(url)) for url in files]
        with pytest.raises(Refusal):
            peers.by_line(desk.request, by=reader)
    assert re.findall(r"\b(?:30,?111|17,?611|50,?111|80,?111|Median|desk-strip)\b", " ".join(read)) == []


def test_a_correction_under_way_reaches_no_workbook(standard, desk_of, client_of):
    desk = desk_of()
    desk.issue({"aoml-avoidable": "50%", "aoml-reason": "As issued."})
    routes = ("request_workbook", "determination_workbook")
    page = desk.client.get(reverse("request_changes", args=[desk.request.reference]))
    desk.post("request_changes", {"aoml-total": "2,345,678", "aoml-reason": "Unissued, saved."}, page=page)
    assert desk.stored().changes["aoml"]["reason"] == "Unissued, saved."
    page = desk.client.get(reverse("request_changes", args=[desk.request.reference]))
    desk.type({"reasons": "Unissued, typed."}, page)
    assert ReviewDraft.objects.exists()
    client = client_of(standard.owner)
    read = " ".join(unzipped(client.get(reverse(route, args=[desk.request.reference]))) for route in routes)
    assert re.findall(r"As issued|Unissued|2,?345,?678", read) == ["As issued"]


def test_a_units_part_of_its_plants_costs_counts_with_its_own(standard):
    request = standard.file_request(COSTS)
    request.revision.lines |= {"plant_aoml": cost(900_000, "0.5"), "plant": {"part": "1", "whole": "3"}}
    found = peers.by_line(request, by=standard.reviewer)
    assert found["aoml"].own == found["plant_aoml"].own == (3_000_000 + 150_000) / 100


def test_a_determination_leads_to_the_largest_request_that_is_not_a_colleagues(standard, desk_of):
    others = {}
    for name, total in (("Small", 3_100_000), ("Large", 5_000_000), ("Taken", 9_000_000)):
        case = standard.ready(standard.add_case(name))
        others[name] = standard.file_request({**COSTS, "aoml": cost(total)}, case=case)
    standard.act("start_review", by=user("second", "reviewer"))
    desk = desk_of()
    for name in ("Large", "Small", "Small"):  # The last stays where it is.
        assert desk.issue().url == others[name].get_absolute_url()
        desk.request = others[name]


def test_a_decision_leads_to_the_next_offer_and_a_correction_does_not(world, client_of):
    for case in (world.case, world.rival_case):
        world.submit("20", case=world.prepare(case))
    client, landed = client_of(world.reviewer), []
    for reasons in ("Too high.", "Far too high."):
        given = {"version": fresh(world.case).offer.review_version, "move": "dispute", "reasons": reasons}
        url = reverse("decide", args=[world.case.reference])
        landed.append(client.post(url, given | {"action": "issue"}, follow=True))
    assert [each.context["case"].pk for each in landed] == [world.rival_case.pk, world.case.pk]
    assert f'<a href="{world.case.get_absolute_url()}">Secret Station</a> is decided' in landed[0].text


def test_a_message_is_listed_until_it_is_answered_or_set_aside(world, client_of):
    def listed():
        return [each.body for each in worklist.unanswered()]

    def say(body, by, **more):
        conversation.post(case=world.case, body=body, by=by, **more)
        return world.case.messages.last().pk

    first = say("Is it due?", world.owner)
    say("Ask the lawyers.", world.reviewer)
    world.submit("20", case=world.prepare())
    world.decide("dispute", "Too high.")
    client = client_of(world.reviewer)
    assert "Is it due?" in client.get("/").text
    say("Tomorrow.", world.reviewer, share=True)
    assert listed() == []
    say("Thanks.", world.owner)
    last = say("Many thanks.", world.owner)
    for message, left in ((first, ["Many thanks."]), (last, [])):
        client.post(reverse("message_no_answer", args=[world.case.reference]), {"message": message})
        assert listed() == left


def test_the_mean_of_the_monitors_years_is_a_number(world, client_of):
    case = fresh(world.case)
    years = dict(zip(map(str, case.auction.revenue_years), ("1000", "2000", "4001"), strict=True))
    monitor.set_figures(case=case, figures={"net_eas_years": years}, version=0, by=world.reviewer)
    assert "2,333.67" in client_of(world.owner).get(case.get_absolute_url()).text


def test_no_page_of_a_draft_escapes_its_words_twice(world, client_of):
    request, client = world.draft_request(), client_of(world.owner)
    world.attach()
    steps = ("costs", "projects", "revenue", "cpqr", "documents", "submit")
    pages = [reverse("request_step", args=[request.reference, step]) for step in steps]
    for url in (request.get_absolute_url(), world.case.get_absolute_url(), *pages):
        assert re.findall(r".{60}&amp;(?:amp|#x27|quot);", client.get(url).text, re.S) == []
