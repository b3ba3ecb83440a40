"""Making a backup while the site runs."""

import os
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone
from pyrage.x25519 import Recipient

from msoc_review import environment
from msoc_review.core import files
from msoc_review.core.errors import Refusal
from msoc_review.stack import installation, schema
from msoc_review.stack.backups import archive, encryption, tables
from msoc_review.stack.models import LastRun

_TRIES = 10
_DAY_SECONDS = 86_400
_LEFT_EMPTY = {
    Session._meta.db_table,  # A session's key is its cookie: a reader of the archive could enter the site.
    LastRun._meta.db_table,  # A restored site must not look backed up, or alive, on another's record.
}


class Made(NamedTuple):
    manifest: archive.Manifest
    problems: list[str]  # What the installation itself has lost. The archive holds the rest.


def make(path: Path, recipients: Sequence[Recipient] = (), *, with_key: bool = True) -> Made:
    if path.exists():
        raise Refusal(f"{path} exists already, and a backup never replaces a file.")
    if not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        raise Refusal(f"{path.parent} is not a folder that this user can write to.")
    if not MigrationRecorder(connection).applied_migrations():
        raise Refusal("The database is empty. Give `backup` the same environment as `serve`.")
    installation.check()
    _remove_dead_drafts(path.parent)
    with tempfile.NamedTemporaryFile(
        dir=path.parent, prefix=".backup-", suffix=".part", delete=False
    ) as draft:
        try:
            with (
                encryption.encrypting(draft, recipients) if recipients else nullcontext(draft) as stream,
                archive.writing(stream) as writer,
            ):
                problems = _add_data(writer)
                _add_login_files(writer, with_key=with_key)
            draft.flush()
            os.fsync(draft.fileno())
            if not recipients:
                with archive.reading(Path(draft.name)) as reader:
                    reader.verify()
            Path(draft.name).replace(path)
        finally:
            Path(draft.name).unlink(missing_ok=True)
    files.sync_folder(path.parent)
    return Made(writer.manifest, problems)


def _remove_dead_drafts(folder: Path) -> None:
    """What a killed backup left. One that is being written has changed within the day."""
    for draft in folder.glob(".backup-*.part"):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > _DAY_SECONDS:
                draft.unlink()


def _add_data(writer: archive.Writer) -> list[str]:
    """A file is written before its row is committed, and removed only after its row is deleted.

    So the one danger is a file that is removed between the snapshot and its copy. Copying first makes that
    gap short, and a new snapshot mends it. A file that two snapshots miss is really lost.
    """
    _add_new_files(writer)
    missed: set[str] = set()
    for _ in range(_TRIES):
        with _snapshot():
            loader = MigrationLoader(connection)  # The first read, which fixes what the snapshot sees.
            writer.manifest.made_at = timezone.now().isoformat(timespec="seconds")
            applied = sorted(loader.applied_migrations)
            schema.require_known(applied, "The database")
            state = loader.project_state([key for key in applied if key in loader.graph.nodes])
            models = tables.in_state(state)
            expected = _expected_files(models)
            _add_new_files(writer)
            missing = expected.keys() - set(writer.manifest.stored_names)
            if missing <= missed:
                writer.manifest.migrations = applied
                _add_tables(writer, models)
                return _file_problems(writer.manifest, expected) + _table_problems(models)
            missed |= missing
    raise Refusal("Files kept disappearing while the backup was made. Try again.")


@contextmanager
def _snapshot() -> Iterator[None]:
    """Every read sees the same moment, and no writer has to wait."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            # A migration can rewrite a table under a snapshot, so one has to wait.
            cursor.execute("SELECT pg_advisory_lock_shared(%s)", [schema.LOCK])
            try:
                with transaction.atomic():
                    cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
                    yield
            finally:
                if connection.connection is not None:
                    cursor.execute("SELECT pg_advisory_unlock_shared(%s)", [schema.LOCK])
        else:
            cursor.execute("BEGIN DEFERRED")  # `atomic` would take the write lock.
            try:
                yield
            finally:
                connection.connection.rollback()


def _add_new_files(writer: archive.Writer) -> None:
    for name in files.stored_names():
        if archive.FILES + name not in writer.manifest.entries:
            with suppress(FileNotFoundError), files.path_of(name).open("rb") as file:
                writer.add(archive.FILES + name, archive.chunks_of(file))


def _expected_files(models: dict[str, tables.Model]) -> dict[str, str]:
    """The hash of each file that a row refers to."""
    expected: dict[str, str] = {}
    for model in models.values():
        if {"stored_as", "sha256"} <= tables.fields_of(model).keys():
            rows = model._base_manager.values_list("stored_as", "sha256")
            expected |= {name: digest for name, digest in rows if name}
    return expected


def _add_tables(writer: archive.Writer, models: dict[str, tables.Model]) -> None:
    for table, model in sorted(models.items()):
        writer.manifest.columns[table] = list(tables.fields_of(model))
        writer.add(archive.table_entry(table), [] if table in _LEFT_EMPTY else tables.dump(model))


def _add_login_files(writer: archive.Writer, *, with_key: bool) -> None:
    # A key that comes from the environment is kept somewhere else already, and on purpose.
    leave_key = not with_key or environment.text("MSOC_SECRET_KEY")
    for name in archive.LOGIN_FILES:
        path = settings.DATA_DIR / name
        if path.exists() and not (name == environment.KEY_FILE and leave_key):
            writer.add(name, [path.read_bytes()])


def _file_problems(manifest: archive.Manifest, expected: dict[str, str]) -> list[str]:
    found = {name: manifest.entries[archive.FILES + name]["sha256"] for name in manifest.stored_names}
    return [
        f"{files.path_of(name)} {'does not match its hash' if name in found else 'is missing'}."
        for name, digest in sorted(expected.items())
        if found.get(name) != digest
    ]


def _table_problems(models: dict[str, tables.Model]) -> list[str]:
    ours = {*models, MigrationRecorder.Migration._meta.db_table, settings.CACHES["default"]["LOCATION"]}
    others = set(connection.introspection.table_names()) - ours
    return [f"The table {table} is not MSOC Review's, and was left out." for table in sorted(others)]
