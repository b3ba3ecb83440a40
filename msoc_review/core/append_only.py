"""Records that never change once written. Triggers hold that, so a stray query cannot undo it either.

The triggers are dropped while migrations run: SQLite loses them whenever it rebuilds a table. `migrate` is
one transaction, so nobody else finds them missing.
"""

from itertools import product
from typing import Any

from django.apps import AppConfig, apps
from django.db import connections, models

# SQLite has no TRUNCATE. On PostgreSQL, row triggers do not see one.
_OPERATIONS = {"sqlite": ("UPDATE", "DELETE"), "postgresql": ("UPDATE", "DELETE", "TRUNCATE")}
_FUNCTION = (
    "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
    "RAISE integrity_constraint_violation USING MESSAGE = 'This table is append-only'; END $$"
)


class AppendOnly(models.Model):
    class Meta:
        abstract = True


def _tables(app_config: AppConfig, using: str) -> list[str]:
    guarded = [model._meta.db_table for model in app_config.get_models() if issubclass(model, AppendOnly)]
    existing = connections[using].introspection.table_names() if guarded else []
    return [table for table in guarded if table in existing]


def _triggers(using: str) -> set[str]:
    connection = connections[using]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT tgname FROM pg_trigger WHERE pg_table_is_visible(tgrelid)")
        else:
            cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        return {name.lower() for (name,) in cursor.fetchall()}


def is_guarded(using: str) -> bool:
    guards = {f"{table}_no_delete" for app in apps.get_app_configs() for table in _tables(app, using)}
    return bool(guards & _triggers(using))


def before_migrate(app_config: AppConfig, using: str, plan: list[Any], **_: Any) -> None:
    if plan:
        drop_triggers(app_config, using)


def drop_triggers(app_config: AppConfig, using: str) -> None:
    connection = connections[using]
    with connection.cursor() as cursor:
        for table in _tables(app_config, using):
            on_table = f" ON {table}" if connection.vendor == "postgresql" else ""
            for operation in _OPERATIONS[connection.vendor]:
                cursor.execute(f"DROP TRIGGER IF EXISTS {table}_no_{operation}{on_table}")


def create_triggers(app_config: AppConfig, using: str, **_: Any) -> None:
    """Only those that are missing, so that a live site's tables are not locked for nothing."""
    connection, existing = connections[using], _triggers(using)
    with connection.cursor() as cursor:
        for table, operation in product(_tables(app_config, using), _OPERATIONS[connection.vendor]):
            name = f"{table}_no_{operation}".lower()
            if name in existing:
                continue
            if connection.vendor == "postgresql":
                cursor.execute("SELECT to_regproc('refuse_change')")
                if cursor.fetchone() == (None,):  # One that exists may be another role's.
                    cursor.execute(_FUNCTION)
                each = "STATEMENT" if operation == "TRUNCATE" else "ROW"
                action = f"FOR EACH {each} EXECUTE FUNCTION refuse_change()"
            else:
                action = "BEGIN SELECT RAISE(ABORT, 'This table is append-only'); END"
            cursor.execute(f"CREATE TRIGGER {name} BEFORE {operation} ON {table} {action}")
