import pytest
from django.core.files.base import ContentFile
from django.urls import reverse

from offers.models import Request
from offers.rules.requests.lines import Method
from offers.services import documents
from tests.world import CLAIM, cost


def step(world, name, route="request_step"):
    return reverse(route, args=[world.request.reference, name])


def as_shown(response):
    form = response.context["form"]
    return {
        field.html_name: value
        for field in form
        if (value := field.value()) is not None and value is not False
    }


@pytest.mark.parametrize("method", Method)
def test_every_step_of_every_method_opens_and_saves(world, client_of, method):
    client = client_of(world.owner)
    resource = world.add_case("Unit", cleared_before=method is not Method.FLOOR_NEW_ENTRY).resource
    case = world.add_auction(2026).cases.get(resource=resource)
    page = client.post(reverse("request_new", args=[case.reference]), {"choice": method.value}, follow=True)
    for name in list(page.context["steps"])[:-2]:
        assert page.context["step"] == name
        page = client.post(
            page.request["PATH_INFO"],
            as_shown(page) | {"exception-mw": "1", "exception-note": "Broken."},
            follow=True,
        )
    assert page.context["step"] == "documents"
    world.request = Request.objects.get()
    answers = dict.fromkeys(["accurate", "no_energy_costs", "officer", "title"], "yes")
    assert (
        "still needs"
        in client.post(step(world, "submit"), {"version": world.request.edit_version, **answers}).text
    )


def test_the_cap_and_the_default_show_as_the_seller_types(world, client_of):
    world.set_figures()
    world.draft_request()
    client = client_of(world.owner)
    typed = as_shown(client.get(step(world, "costs"))) | {"ame-total": "", "ame-avoidable": ""}
    page = client.post(step(world, "costs", "request_preview"), typed).text
    assert ("$55.11" in page, "$13.77" in page, Request.objects.get().draft) == (True, True, CLAIM)


def test_half_a_line_is_refused_and_kept(world, client_of):
    world.draft_request()
    response = client_of(world.owner).post(
        step(world, "costs"), {"version": 1, "acc-total": "$1,000", "aae-avoidable": "80"}
    )
    assert set(response.context["form"].errors) == {"acc-avoidable", "aae-avoidable"}
    assert ('value="$1,000"' in response.text, Request.objects.get().draft) == (True, CLAIM)


def test_only_the_chosen_kind_of_cpqr_is_kept(world, client_of):
    world.draft_request()
    typed = {
        "version": 1,
        "cpqr-basis": "simulation",
        "cpqr-amount": "(4.08)",
        "cpqr-premium": "junk",
        "cpqr-risk_premium": "2",
    }
    client_of(world.owner).post(step(world, "cpqr"), typed)
    assert Request.objects.get().draft["cpqr"] == {"basis": "simulation", "amount": "-4.08"}


def test_the_later_of_two_saves_is_refused_and_keeps_what_was_typed(world, client_of):
    world.draft_request()
    client = client_of(world.colleague)
    typed = as_shown(client.get(step(world, "costs"))) | {"ame-total": "777"}
    world.act("edit")
    page = client.post(step(world, "costs"), typed).text
    assert ("changed after you opened" in page, 'value="777"' in page) == (True, True)
    assert "AAE twelve-month total (1,001)" in page


def test_the_reviewers_form_finds_changes_and_wants_reasons(world, client_of):
    world.set_figures()
    project = {"name": "Upgrade", "investment": "1000", "first_year": "2023/2024", "recovery_years": "5"}
    world.file_request(
        {**CLAIM, "project_1": project, "cpqr": {"basis": "insurance", "premium": "5", "names_unit": "yes"}}
    )
    world.act("start_review")
    client, url = client_of(world.reviewer), reverse("request_changes", args=[world.request.reference])
    untouched = as_shown(client.get(url))
    client.post(url, untouched)
    assert Request.objects.get().changes == {}
    edited = untouched | {"aoml-avoidable": "50%", "ame-strike": "on"}
    assert set(client.post(url, edited).context["form"].errors) == {"aoml-reason", "ame-reason"}
    client.post(url, edited | {"aoml-reason": "Shared staff.", "ame-reason": "Major."})
    assert Request.objects.get().changes == {
        "aoml": {"values": cost(3_750_000, "0.5"), "reason": "Shared staff."},
        "ame": {"values": None, "reason": "Major."},
    }
    assert "Shared staff." not in client_of(world.owner).get(world.request.get_absolute_url()).text


def test_the_monitor_sees_neither_a_draft_nor_its_documents(world, client_of):
    request = world.draft_request()
    upload = ContentFile(b"x", "draft-name.txt")
    document = documents.attach(
        case=world.case, upload=upload, request=request, lines=["aoml"], by=world.owner
    )
    client, urls = (
        client_of(world.reviewer),
        [request.get_absolute_url(), reverse("document", args=[document.reference])],
    )
    assert [client.get(url).status_code for url in urls] == [404, 404]
    assert "draft-name" not in client.get(world.case.get_absolute_url()).text
    world.act("submit")
    assert [client.get(url).status_code for url in urls] == [200, 200]


def test_any_two_revisions_can_be_compared(world, client_of):
    world.file_request()
    for total in (111, 222):
        world.act("edit", values={"acc": cost(total)})
        world.act("submit")
    url = reverse("request_revision", args=[world.request.reference, 3])
    shown = [
        client_of(world.reviewer).get(url, query).context["differences"][0][2:]
        for query in ({}, {"against": 1})
    ]
    assert shown == [("$111/year", "$222/year"), ("—", "$222/year")]
