import hashlib
import io
import json

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import connection

from msoc_review.accounts import audit, chain
from msoc_review.accounts.models import AuditEvent, AuditSeal
from msoc_review.core import append_only
from msoc_review.core.files import path_of
from tests.world import World, text_of_letter


@pytest.fixture
def tampering(committing):
    """A case with a document and a letter, in the hands of someone who owns the database."""
    world = World()
    world.prepare()
    world.document = world.attach()
    world.submit("13.77")
    world.letter = world.decide("approve").letters.get()
    text_of_letter(world.letter)
    append_only.drop_triggers(apps.get_app_config("accounts"), "default")
    return world


def verify(*arguments):
    output = io.StringIO()
    try:
        call_command("verify", "--format=json", *arguments, stdout=output)
    except CommandError:
        failed = True
    else:
        failed = False
    found = json.loads(output.getvalue())
    assert failed == bool(found["faults"])
    return found


def remove(event):
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM accounts_auditseal WHERE event_id = %s", [event.pk])
        cursor.execute("DELETE FROM accounts_auditevent WHERE id = %s", [event.pk])


def test_an_untouched_record_verifies_and_can_be_checked_without_our_code(tampering):
    head = ""
    for event in AuditEvent.objects.order_by("pk").values():
        at = event["at"].strftime("%Y-%m-%dT%H:%M:%S.%f+00:00")
        rest = [
            event[name]
            for name in [
                "actor_id",
                "actor_name",
                "action",
                "summary",
                "seller_id",
                "subject",
                "internal",
                "data",
            ]
        ]
        head = hashlib.sha256(
            json.dumps([head, event["id"], at, *rest], sort_keys=True, separators=(",", ":")).encode()
        ).hexdigest()
    assert verify() == {
        "events": AuditEvent.objects.count(),
        "head": head,
        "unsealed": 0,
        "files": 2,
        "faults": [],
    }


@pytest.mark.parametrize(
    "change", [{"summary": "Nothing."}, {"internal": True}, {"actor_name": "Another"}, {"data": {"a": 1}}]
)
def test_a_changed_event_is_named(tampering, change):
    event = AuditEvent.objects.get(action="offer.submitted")
    AuditEvent.objects.filter(pk=event.pk).update(**change)
    assert verify()["faults"] == [f"Audit event {event.pk} does not match its seal."]


def test_a_removed_event_leaves_a_gap(tampering):
    remove(AuditSeal.objects.get(position=3).event)
    assert verify()["faults"] == ["The audit log lacks entries 3 to 3 of its chain."]


def test_a_chain_cut_short_shows_against_a_noted_head(tampering):
    earlier = verify()["head"]
    audit.record(None, "test", "The last word.")
    head = verify("--expect", earlier)["head"]
    remove(AuditEvent.objects.get(action="test"))
    assert verify()["faults"] == []
    assert "cut short" in verify("--expect", head)["faults"][0]


def test_changed_and_missing_files_are_named(tampering):
    path_of(tampering.document.stored_as).unlink()
    path_of(tampering.letter.stored_as).write_bytes(b"forged")
    missing, changed = verify()["faults"]
    assert missing.endswith(f"(document {tampering.document.pk}) is missing.")
    assert changed.endswith(f"(letter {tampering.letter.pk}) has changed.")


def test_swapping_a_letter_together_with_its_hash_shows(tampering):
    path_of(tampering.letter.stored_as).write_bytes(b"forged")
    tampering.case.letters.update(sha256=hashlib.sha256(b"forged").hexdigest())
    assert verify()["faults"] == [
        f"The hash of letter {tampering.letter.pk} is not the one in the audit log."
    ]


def test_the_sweep_seals_what_a_dead_process_left(tampering):
    audit.event(None, "test", "Committed, and then killed.").save()
    assert verify()["unsealed"] == 1
    chain.seal_the_rest()
    assert (verify()["unsealed"], verify()["faults"]) == (0, [])
