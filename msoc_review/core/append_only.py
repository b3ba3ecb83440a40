"""Records that never change once written. Triggers hold that, so a stray query cannot undo it either.

The triggers are dropped around migrations: SQLite loses them whenever it rebuilds a table.
"""

from typing import Any

from django.apps import AppConfig
from django.db import connections, models

_OPERATIONS = ("UPDATE", "DELETE")


class AppendOnly(models.Model):
    class Meta:
        abstract = True


def _tables(app_config: AppConfig, using: str) -> list[str]:
    guarded = [model._meta.db_table for model in app_config.get_models() if issubclass(model, AppendOnly)]
    existing = connections[using].introspection.table_names() if guarded else []
    return [table for table in guarded if table in existing]


def drop_triggers(app_config: AppConfig, using: str, **_: Any) -> None:
    connection = connections[using]
    with connection.cursor() as cursor:
        for table in _tables(app_config, using):
            on_table = f" ON {table}" if connection.vendor == "postgresql" else ""
            for operation in _OPERATIONS:
                cursor.execute(f"DROP TRIGGER IF EXISTS {table}_no_{operation}{on_table}")


def create_triggers(app_config: AppConfig, using: str, **_: Any) -> None:
    drop_triggers(app_config, using)
    connection = connections[using]
    with connection.cursor() as cursor:
        for table in _tables(app_config, using):
            if connection.vendor == "postgresql":
                cursor.execute(
                    "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
                    "RAISE integrity_constraint_violation USING MESSAGE = 'This table is append-only'; END $$"
                )
                action = "FOR EACH ROW EXECUTE FUNCTION refuse_change()"
            else:
                action = "BEGIN SELECT RAISE(ABORT, 'This table is append-only'); END"
            for operation in _OPERATIONS:
                cursor.execute(
                    f"CREATE TRIGGER {table}_no_{operation} BEFORE {operation} ON {table} {action}"
                )
