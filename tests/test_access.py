"""Every URL, as every role. A new URL fails here until someone decides who may open it."""

from decimal import Decimal

import pytest
from django.core.files.base import ContentFile
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from msoc_review.accounts.models import AuditEvent
from offers.analyses.balancing import studies
from offers.market import jobs as clearings
from offers.models import BalancingStudy, BatchKind, Concern, Sale
from offers.rules import DeliveryYear
from offers.services import batches, conversation, letters, notices, offers, sales
from offers.services import parameter_versions as versions
from offers.uploads import jobs as uploads
from simulations.engine import Settings
from simulations.models import Run
from simulations.portfolio_recipe import Member, PortfolioRecipe
from simulations.recipe import Recipe, Source
from simulations.services import runs
from tests.simulations.fixtures import PROFILE, add_history, finish
from tests.world import filing, fresh

OWNERS = {"owner", "colleague", "consultant"}
REVIEWER, ADMIN = {"reviewer"}, {"admin"}
MONITOR = REVIEWER | ADMIN
INSIDERS = OWNERS | MONITOR
USERS = INSIDERS | {"rival"}
PUBLIC = USERS | {"anonymous"}
SECRETS = [
    "Secret Station",
    "Owner Power",
    "secret-costs",
    "4,321.98",
    "Secret reasons",
    "Secret message",
    "Secret run",
    "Secret history",
    "owner@test",
]


@pytest.fixture
def planted(world):
    """The owner's case, holding one of everything that could leak."""
    world.prepare()
    world.document = world.attach()
    world.submit("0", "4321.98")
    world.notice, world.letter = world.decide(
        "dispute", "Secret reasons", anti_competitive=True
    ).letters.all()
    letters.render(world.letter.pk)
    letters.render(world.notice.pk)
    world.filing = world.file_request()
    world.act("start_review")
    world.history = add_history(
        PROFILE, world.owner, kind="profile", seller=world.seller, name="Secret history"
    )
    recipe = Recipe(
        Settings(365, method="hourly", years=1000), {"profile": Source.of(world.history)}, all_methods=False
    )
    world.run = runs.start(
        recipe=recipe,
        title="Secret run",
        seller_id=world.seller.pk,
        subject=world.case.reference,
        by=world.owner,
    )
    member = Member("Secret Station", "1", Decimal(100), Decimal(1), recipe)
    world.portfolio_run = runs.start(
        recipe=PortfolioRecipe(world.auction.pk, (member,)),
        title="Secret run",
        seller_id=world.seller.pk,
        by=world.owner,
    )
    finish()
    # A profile has no storms, so the portfolio takes its figures from the run.
    found = Run.objects.get(pk=world.run.pk).result["methods"][0] | {"expected_output": 1, "caveats": []}
    result = {"whole": found, "units": [found], "summed_premium": found["risk_premium"]}
    Run.objects.filter(pk=world.portfolio_run.pk).update(status="done", error="", result=result)
    world.upload = uploads.receive(kind="offers", file=ContentFile(b"Secret sheet", "a.csv"), by=world.owner)
    versions.propose_provisional(year=DeliveryYear(2030), rate=Decimal(0), by=world.admin)
    world.study = studies.start(
        study=BalancingStudy(name="Study", options={"committed_mw": [1, 1, 1], "tz": "UTC"}),
        uploads={"load": ContentFile(b"time,MW", "load.csv")},
        by=world.reviewer,
    )
    Run.objects.update(monitor_may_see=True)
    world.concern = Concern.objects.create(case=world.case, kind="sale", message="Internal concern")
    later = {"effective_on": world.auction.window_closes, "mw": Decimal(1), "name": "Bought"}
    world.sale = sales.record(
        sale=Sale(resource=world.case.resource, buyer=world.rival_seller, **later), by=world.admin
    )
    owed = notices.fingerprint(notices.owed(world.auction))
    notices.issue(auction=world.auction, previewed=owed, by=world.reviewer)
    world.limits = notices.issued(world.auction).get(seller=world.seller)
    world.batch = batches.start(kind=BatchKind.PASSING, versions={world.case.reference: 0}, by=world.reviewer)
    world.clearing = clearings.start(auction=world.auction, by=world.reviewer)
    clearings.run(world.clearing.pk)
    conversation.post(case=world.case, body="Secret message", by=world.owner)
    conversation.post(case=world.case, body="Internal thought", by=world.reviewer)
    return world


def routes(w):
    """{name: (method, arguments, who may open it)}"""
    case, auction = [w.case.reference], [w.auction.pk]
    run, history = [w.run.reference], [w.history.reference]
    request = [w.filing.reference]
    portfolio = [*auction, w.seller.reference]
    return {
        "healthz": ("get", [], PUBLIC),
        "account_login": ("get", [], PUBLIC),
        "account_logout": ("get", [], USERS),
        "account_inactive": ("get", [], PUBLIC),
        "account_change_password": ("get", [], USERS),
        "account_reset_password": ("get", [], PUBLIC),
        "account_reset_password_done": ("get", [], PUBLIC),
        "account_reset_password_from_key": ("get", ["1", "wrong"], PUBLIC),
        "account_reset_password_from_key_done": ("get", [], PUBLIC),
        "account_reauthenticate": ("get", [], USERS),
        "mfa_index": ("get", [], USERS),
        "mfa_authenticate": ("get", [], USERS),
        "mfa_reauthenticate": ("get", [], USERS),
        "mfa_activate_totp": ("get", [], USERS),
        "mfa_generate_recovery_codes": ("get", [], USERS),
        **dict.fromkeys(
            ("mfa_deactivate_totp", "mfa_view_recovery_codes"), ("get", [], set())
        ),  # Not set up.
        "policy": ("get", [], ADMIN),
        "status": ("get", [], ADMIN),
        "status_retry_jobs": ("post", ["letters"], ADMIN),
        "status_retry_mail": ("post", [], ADMIN),
        "user_reset_two_factor": ("post", [w.owner.pk], ADMIN),
        "invitation": ("get", [w.owner.pk, "wrong"], None),
        "glossary": ("get", [], USERS),
        "home": ("get", [], USERS),
        "users": ("get", [], ADMIN),
        "user_new": ("get", [], ADMIN),
        "user_edit": ("get", [w.owner.pk], ADMIN),
        "user_invite": ("post", [w.owner.pk], ADMIN),
        "sellers": ("get", [], ADMIN),
        "seller_new": ("get", [], ADMIN),
        "seller_edit": ("get", [w.seller.reference], ADMIN),
        "resources": ("get", [], ADMIN),
        "resource_new": ("get", [], ADMIN),
        "resource_edit": ("get", [w.case.resource.reference], ADMIN),
        "resource_sell": ("get", [w.case.resource.reference], ADMIN),
        "sale_cancel": ("post", [w.sale.pk], ADMIN),
        "concerns": ("get", [], MONITOR),
        "concern_close": ("get", [w.concern.pk], REVIEWER),
        **dict.fromkeys(("withheld", "certifications"), ("get", auction, MONITOR)),
        **dict.fromkeys(("limits", "notices", "auction_extend"), ("get", auction, MONITOR)),
        "notices_preview": ("get", auction, REVIEWER),
        "notice": ("get", [w.limits.reference], INSIDERS),
        "decision_batch": ("get", [w.batch.reference], MONITOR),
        "extension_ask": ("get", case, OWNERS),
        "clearings": ("get", auction, MONITOR),
        **dict.fromkeys(("clearing", "what_if"), ("get", [w.clearing.reference], MONITOR)),
        "clearing_chart": ("get", [w.clearing.reference, "RTO"], MONITOR),
        "certification_record": ("get", case, MONITOR),
        **dict.fromkeys(("retraction", "buyer_side_open", "mopr_finding"), ("get", case, REVIEWER)),
        **dict.fromkeys(("buyer_side_answer", "plant_costs"), ("get", case, OWNERS)),
        "audit": ("get", [], MONITOR),
        "queue": ("get", [], MONITOR),
        "queue_bulk": ("post", [], REVIEWER),
        "auctions": ("get", [], MONITOR),
        "auction": ("get", auction, MONITOR),
        "auction_new": ("get", [], ADMIN),
        "auction_edit": ("get", auction, ADMIN),
        "supply_curve": ("get", auction, MONITOR),
        "portfolio": ("get", portfolio, INSIDERS),
        "elect": ("post", portfolio, OWNERS),
        "certify": ("post", portfolio, OWNERS),
        "case": ("get", case, INSIDERS),
        "case_letters": ("get", case, INSIDERS),
        "screening": ("get", [*case, 1], INSIDERS),
        "screening_chart": ("get", [*case, 1], INSIDERS),
        "offer": ("get", case, OWNERS),
        "offer_preview": ("post", case, OWNERS),
        "offer_autosave": ("post", case, OWNERS),
        **dict.fromkeys(("portfolios", "letters"), ("get", [], OWNERS | {"rival"})),
        "offer_withdraw": ("post", case, OWNERS),
        "decide": ("get", case, REVIEWER),
        "figures": ("get", case, MONITOR),
        "assign": ("post", case, REVIEWER),
        "extend": ("get", case, REVIEWER),
        "message": ("post", case, OWNERS | REVIEWER),
        "case_record": ("get", case, INSIDERS),
        "request_queue": ("get", [], MONITOR),
        "request_new": ("get", case, OWNERS),
        "request": ("get", request, INSIDERS),
        "request_revision": ("get", [*request, 1], INSIDERS),
        "screening_workbook": ("get", [*case, 1], INSIDERS),
        "request_workbook": ("get", request, INSIDERS),
        "revision_workbook": ("get", [*request, 1], INSIDERS),
        "determination_workbook": ("get", request, set()),  # None yet: see test_co_owners.py.
        "request_edit": ("get", request, OWNERS),
        "request_step": ("get", [*request, "costs"], OWNERS),
        "request_preview": ("post", [*request, "costs"], OWNERS),
        "request_autosave": ("post", [*request, "costs"], OWNERS),
        "request_withdraw": ("post", request, OWNERS),
        **{
            f"request_{move}": ("get", request, OWNERS)
            for move in ("answer", "agree", "disagree", "commit", "share")
        },
        **{f"request_{move}": ("post", request, REVIEWER) for move in ("start_review", "resume")},
        **{
            f"request_{move}": ("get", request, REVIEWER)
            for move in ("ask", "changes", "determine", "deny", "pjm", "refer", "reinstate")
        },
        "runs": ("get", [], USERS - ADMIN),
        "run_new": ("get", [], USERS - ADMIN),
        "case_run_new": ("get", case, OWNERS | REVIEWER),
        "case_cpqr": ("get", case, OWNERS | REVIEWER),
        "request_adopt": ("post", [*request, *run], OWNERS | REVIEWER),
        **dict.fromkeys(
            ("run", "run_progress", "run_pdf", "run_csv", "run_profile"), ("get", run, OWNERS | REVIEWER)
        ),
        **dict.fromkeys(("run_cancel", "run_repeat"), ("post", run, OWNERS | REVIEWER)),
        "portfolio_run_new": ("get", [w.auction.pk, w.seller.reference], OWNERS | REVIEWER),
        **dict.fromkeys(
            ("portfolio_run", "portfolio_run_pdf", "portfolio_run_csv"),
            ("get", [w.portfolio_run.reference], OWNERS | REVIEWER),
        ),
        "run_chart": ("get", [*run, "distribution"], OWNERS | REVIEWER),
        "histories": ("get", [], USERS),
        "history_upload": ("get", ["outages"], USERS - ADMIN),
        "history": ("get", history, OWNERS | REVIEWER),
        "history_retire": ("post", history, OWNERS | REVIEWER),
        "fleet": ("get", auction, REVIEWER),
        "assumptions": ("get", auction, REVIEWER),
        "fleet_balance": ("post", auction, REVIEWER),
        "request_rerun": ("post", request, REVIEWER),
        "class_profile": ("get", [], REVIEWER | ADMIN),
        "fleet_cancel": ("post", auction, REVIEWER),
        "report": ("get", auction, MONITOR),
        "portfolio_report": ("get", portfolio, INSIDERS),
        "explorer": ("get", [], USERS),
        "request_explore": ("get", request, OWNERS),
        "reports": ("get", [], USERS),
        "no_look": ("get", [], USERS),
        "no_look_add": ("get", [], ADMIN),
        "cap_designs": ("get", [], MONITOR),
        "studies": ("get", [], MONITOR),
        **dict.fromkeys(("study", "study_again"), ("get", [w.study.reference], MONITOR)),
        "study_adopt": ("get", [w.study.reference], ADMIN),
        "uploads": ("get", [], USERS),
        "upload": ("get", [w.upload.reference], {"owner"}),
        "upload_new": ("get", ["figures"], MONITOR),
        **{f"upload_template_{ending}": ("get", ["resources"], ADMIN) for ending in ("csv", "xlsx")},
        "parameters": ("get", [], USERS),
        "parameter_year": ("get", [2023], USERS),
        "parameter_version": ("get", [1], ADMIN),
        "parameter_edit": ("get", [2023, "net_cone_icap"], ADMIN),
        "parameter_confirm": ("get", [2030], ADMIN),
        "parameter_new_year": ("get", [], ADMIN),
        "parameter_import": ("get", [], ADMIN),
        "parameter_lda": ("get", [], ADMIN),
        "parameter_discard": ("post", [], ADMIN),
        "document_attach": ("post", case, OWNERS),
        "document": ("get", [w.document.reference], INSIDERS),
        "document_read": ("get", [w.document.reference], MONITOR),
        "message_no_answer": ("post", case, REVIEWER),
        "document_remove": ("post", [w.document.reference], OWNERS),
        "letter": ("get", [w.letter.reference], INSIDERS),
        "letter_retry": ("post", [w.letter.reference], MONITOR),
    }


def url_names(patterns):
    for pattern in patterns:
        yield from url_names(pattern.url_patterns) if isinstance(pattern, URLResolver) else [pattern.name]


def body_of(response):
    return response.getvalue().decode(errors="replace")


def test_every_url_is_listed(planted):
    assert sorted(url_names(get_resolver().url_patterns), key=str) == sorted(routes(planted))


@pytest.mark.parametrize("role", sorted(PUBLIC))
def test_every_url_as_each_role(planted, client_of, role):
    client = Client() if role == "anonymous" else client_of(getattr(planted, role))
    wrong = {}
    for name, (method, arguments, allowed) in routes(planted).items():
        url, events = reverse(name, args=arguments), AuditEvent.objects.count()
        with transaction.atomic():
            response = getattr(client, method)(url, {"case": planted.case.reference})
            to_login = response.headers.get("Location", "").startswith(reverse("account_login"))
            if allowed is None:
                right = response.status_code == 404
            elif role in allowed:
                right = response.status_code in ((503,) if name == "healthz" else (200, 302)) and not to_login
            else:
                right = to_login if role == "anonymous" else response.status_code == 404
                # Pages that show a form also take it back.
                right &= client.post(url).status_code in (response.status_code, 405)
                right &= AuditEvent.objects.count() == events
            if role not in INSIDERS:
                bodies = body_of(response) + body_of(client.get(url, {"export": "csv"}))
                right &= not any(secret in bodies for secret in SECRETS)
            if not right:
                wrong[name] = response.status_code
            transaction.set_rollback(True)
    assert wrong == {}


def test_the_secrets_are_there_to_leak(planted, client_of):
    pages = [
        planted.case.get_absolute_url(),
        planted.run.get_absolute_url(),
        reverse("account_change_password"),
    ]
    shown = "".join(body_of(client_of(planted.owner).get(page)) for page in pages)
    assert [secret for secret in SECRETS if secret not in shown] == []


def test_a_rivals_own_pages_neither_count_nor_accept_anothers_resource(planted, client_of):
    client, own = client_of(planted.rival), [planted.auction.pk, planted.rival_seller.reference]
    assert "Open 1 resource<" in body_of(client.get("/"))
    for url in (reverse("portfolio", args=own), planted.rival_case.get_absolute_url()):
        assert not any(secret in body_of(client.get(url)) for secret in SECRETS)
    both = {"case": [planted.rival_case.reference, planted.case.reference], "confirm": "yes", "basis": "none"}
    assert client.post(reverse("elect", args=own), both).status_code == 404
    assert fresh(planted.case).election == "default"


def test_the_seller_sees_nothing_internal(planted, client_of):
    client_of(planted.reviewer).post(
        reverse("assign", args=[planted.case.reference]), {"assignee": planted.reviewer.pk}
    )
    monitors, sellers = (
        body_of(client_of(user).get(planted.case.get_absolute_url()))
        for user in (planted.reviewer, planted.owner)
    )
    for internal in ("Assigned the case", "Internal thought", "Internal concern", planted.notice.reference):
        assert (internal in monitors, internal in sellers) == (True, False)
    assert client_of(planted.owner).get(reverse("letter", args=[planted.notice.reference])).status_code == 404


def test_the_monitor_sees_no_draft(world, client_of):
    world.prepare(verified=False)
    offers.save_draft(
        case=world.case, filing=filing("1", net_eas="7654", eford="0.06"), version=0, by=world.owner
    )
    portfolio = reverse("portfolio", args=[world.auction.pk, world.seller.reference])
    for url in (world.case.get_absolute_url(), portfolio):
        # (51.30 − 7,654 / 365) / 0.94
        assert ["$32.27" in body_of(client_of(user).get(url)) for user in (world.owner, world.reviewer)] == [
            True,
            False,
        ]


def test_a_consultant_loses_a_seller_at_once(planted, client_of):
    client = client_of(planted.consultant)
    planted.consultant.sellers.remove(planted.seller)
    assert client.get(planted.case.get_absolute_url()).status_code == 404
