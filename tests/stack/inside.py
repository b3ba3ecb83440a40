"""Functions that `Site.call` runs inside a real installation."""

import hashlib
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from django.conf import settings
from django.core.files.base import ContentFile
from django.core.management import call_command
from django.db.migrations.executor import MigrationExecutor
from django.test import Client

from msoc_review.accounts.models import AuditEvent
from msoc_review.core import files
from msoc_review.stack.backups import backup
from offers.models import Case, Decision, Document, Letter, OfferRevision
from offers.services import documents, letters
from simulations.engine import Settings
from simulations.models import Run
from simulations.recipe import Recipe, Source
from simulations.services import runs
from tests.simulations.fixtures import PROFILE, add_history, finish
from tests.stack.harness import wait_until
from tests.world import World

PASSWORD = "a passphrase for tests"
AWKWARD = "Zoë \u2028 “ü” \\n \\ ' \" %s 😀\r\nend"


def session_of(user):
    client = Client()
    client.force_login(user)
    return client.cookies[settings.SESSION_COOKIE_NAME].value


def seed():
    """One of most things, and cases for `traffic` to work on."""
    call_command("migrate", verbosity=0)
    world = World()
    world.owner.set_password(PASSWORD)
    world.owner.save()
    world.prepare()
    world.attach(content=bytes(range(256)))
    world.submit("0", "4321.98")
    letters.render(world.decide("dispute", AWKWARD).letters.get().pk)
    world.file_request()
    world.play("start_review", "change_lines")
    history = add_history(PROFILE, world.reviewer, kind="profile")
    wait_until(lambda: history.refresh_from_db() or history.status == "done")  # A worker may have taken it.
    size = Settings(3366.27, method="hourly", years=100_000, seed=11)
    recipe = Recipe(size, {"profile": Source.of(history)}, all_methods=False)
    run = runs.start(recipe=recipe, title="Run", seller_id=None, by=world.reviewer)
    finish()
    return {
        "seller": session_of(world.owner),
        "reviewer": session_of(world.reviewer),
        "login": [world.owner.email, PASSWORD],
        "cases": [world.prepare(world.add_case(f"Unit {number}")).reference for number in range(3)],
        "run": run.reference,
    }


def _is_whole(row):
    path = files.path_of(row.stored_as)
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == row.sha256


def record():
    """What is stored, and every way in which one table or file disagrees with another."""
    faults = [f"{row} lacks its file" for row in Document.objects.all() if not _is_whole(row)]
    done = Letter.objects.filter(status="done")
    faults += [f"{row} lacks its file" for row in done if not _is_whole(row)]
    logged = Counter(AuditEvent.objects.values_list("action", flat=True))
    for what, rows, events in [
        ("revisions", OfferRevision.objects.count(), logged["offer.submitted"]),
        ("documents", Document.objects.count(), logged["document.attached"] - logged["document.removed"]),
        ("decisions", Decision.objects.count(), logged["offer.disputed"]),
        ("letters", Letter.objects.count(), logged["offer.disputed"]),
        ("rendered letters", done.count(), logged["letter.issued"]),
        ("runs", Run.objects.count(), logged["run.started"]),
    ]:
        if rows != events:
            faults.append(f"{rows} {what}, but {events} in the audit log")
    for case in Case.objects.all():
        revisions = list(case.offer_revisions.order_by("number"))
        if revisions and not (case.offer.revision == case.offer.screening.revision == revisions[-1]):
            faults.append(f"{case} does not stand on its last revision")
        faults += [f"{each} was not screened" for each in revisions if not each.screenings.exists()]
    return {
        "faults": faults,
        "offers": [each.content["note"] for each in OfferRevision.objects.all()],
        "documents": [each.filename for each in Document.objects.all()],
        "decisions": [each.reasons for each in Decision.objects.all()],
        "runs": [each.reference for each in Run.objects.all()],
        "files": sorted(files.stored_names()),
    }


def back_up_while_a_document_is_removed():
    """The worst moment: after the snapshot is taken, and before the document's file is copied."""
    case = Case.objects.get(resource__name="Unit 0")
    owner, copy, calls, attached = case.seller.users.first(), backup._add_new_files, [], []

    def copy_with_company(writer):
        calls.append(writer)
        if len(calls) == 2:  # Another thread has a connection of its own.
            elsewhere.submit(documents.remove, document=attached[0], by=owner).result()
        copy(writer)
        if len(calls) == 1:
            attached.append(documents.attach(case=case, upload=ContentFile(b"oops", "oops.txt"), by=owner))

    backup._add_new_files = copy_with_company
    with ThreadPoolExecutor(1) as elsewhere:
        return backup.make(settings.DATA_DIR / "racing.zip").problems


def fail_after_the_migrations():
    """As a last migration that breaks would: the triggers are dropped, and tables have changed."""

    def fail(self, *arguments, **more):
        migrate(self, *arguments, **more)
        raise RuntimeError("The migration failed.")

    migrate, MigrationExecutor.migrate = MigrationExecutor.migrate, fail
    call_command("migrate", verbosity=0)
