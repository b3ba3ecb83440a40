"""Filling an empty installation from a backup, wholly or not at all."""

import hashlib
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from django import db
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management.color import no_style
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from pyrage.x25519 import Identity

from msoc_review import environment
from msoc_review.core import files, full_disk
from msoc_review.core.errors import Refusal
from msoc_review.stack import claims, installation, schema
from msoc_review.stack.backups import archive, tables

_ONLY_EMPTY = "`restore` fills only an empty installation."


class Restored(NamedTuple):
    manifest: archive.Manifest
    rows: int


def check(path: Path, identities: Sequence[Identity] = ()) -> archive.Manifest:
    with archive.reading(path, identities) as reader:
        _verify(reader)
        return reader.manifest


def _verify(reader: archive.Reader) -> None:
    schema.require_known(reader.manifest.migrations, "The archive")
    reader.verify()


def run(path: Path, identities: Sequence[Identity] = (), *, new_key: bool = False) -> Restored:
    # The database's transaction ends first. If that or anything before it fails, `undo` removes the files.
    with (
        claims.data_folder(settings.DATA_DIR),
        archive.reading(path, identities) as reader,
        ExitStack() as undo,
    ):
        with schema.changing():
            _require_empty(reader.manifest)
            _verify(reader)
            _restore_login_files(reader, undo)
            rows = _restore_tables(reader)
            if not (new_key or installation.key_matches()):
                raise Refusal(
                    "The backup was made with a secret key that it does not hold, or that MSOC_SECRET_KEY "
                    "overrides. Set MSOC_SECRET_KEY to that key. If it is lost, add --new-key."
                )
            for name in reader.manifest.stored_names:
                undo.callback(_remove, files.path_of(name))
                files.write(files.path_of(name), reader.chunks(archive.FILES + name))
            schema.migrate()
            undo.callback(installation.mark_path().unlink, missing_ok=True)
            installation.record()
        undo.pop_all()
        return Restored(reader.manifest, rows)


def _remove(path: Path) -> None:
    path.unlink(missing_ok=True)
    with suppress(OSError):  # It holds other files still.
        path.parent.rmdir()


def _require_empty(manifest: archive.Manifest) -> None:
    if connection.introspection.table_names():
        remedy = (
            "MSOC_DATA_DIR to a new folder" if connection.vendor == "sqlite" else "DATABASE_URL to a new one"
        )
        raise Refusal(f"The database is not empty. {_ONLY_EMPTY} Set {remedy}.")
    # A restore that was killed leaves some of the archive's own files, and no mark.
    if installation.mark_path().exists() or not all(_is_from(manifest, n) for n in files.stored_names()):
        raise Refusal(f"The files folder, {settings.FILES_DIR}, is not empty. {_ONLY_EMPTY}")


def _is_from(manifest: archive.Manifest, name: str) -> bool:
    entry = manifest.entries.get(archive.FILES + name)
    with files.path_of(name).open("rb") as file:
        return entry is not None and hashlib.file_digest(file, "sha256").hexdigest() == entry["sha256"]


def _restore_login_files(reader: archive.Reader, undo: ExitStack) -> None:
    for name in archive.LOGIN_FILES:
        is_key = name == environment.KEY_FILE
        if name not in reader.manifest.entries or (is_key and environment.text("MSOC_SECRET_KEY")):
            continue
        path = settings.DATA_DIR / name
        if path.exists():
            undo.callback(files.write, path, [path.read_bytes()])
        else:
            undo.callback(path.unlink, missing_ok=True)
        files.write(path, reader.chunks(name))
        if is_key:
            settings.SECRET_KEY = environment.secret_key(settings.DATA_DIR)


def _restore_tables(reader: archive.Reader) -> int:
    """Build the tables as they were in the backup's release, and fill them."""
    manifest, executor = reader.manifest, MigrationExecutor(connection, schema.after_step)
    everything = executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
    plan = [step for step in everything if (step[0].app_label, step[0].name) in manifest.migrations]
    planned = {(migration.app_label, migration.name) for migration, _ in plan}
    if not plan or any(executor.loader.graph.node_map[key].parents - planned for key in planned):
        raise archive.damaged("its list of migrations has gaps")
    models = tables.in_state(executor.migrate(sorted(planned), plan=plan))
    expected = {table: sorted(tables.fields_of(model)) for table, model in models.items()}
    if expected != {table: sorted(columns) for table, columns in manifest.columns.items()}:
        raise archive.damaged("its tables are not those that its migrations make")
    rows = 0
    try:
        for table, model in models.items():
            rows += tables.load(model, manifest.columns[table], reader.lines(archive.table_entry(table)))
        connection.check_constraints()
    except (db.Error, ValidationError, ValueError, TypeError, ArithmeticError) as error:
        if full_disk.is_cause_of(error):
            raise
        # Later lines of PostgreSQL's message quote the row.
        raise Refusal(f"The database refused the archive's rows: {str(error).splitlines()[0]}") from error
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)
    return rows
