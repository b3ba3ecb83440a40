"""Rows to lines of JSON and back, exactly.

Tables are known by the migrations that a database has had, not by today's models. So any release can read
the data of an earlier one, and a new model needs nothing here.
"""

import base64
import json
from collections.abc import Iterable, Iterator
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import islice
from typing import Any
from uuid import UUID

from django.db import connection, models
from django.db.migrations.state import ProjectState
from django.db.models.functions import Cast
from django.utils.duration import duration_iso_string

Model = type[models.Model]
Field = models.Field[Any, Any]
_BATCH = 200


def in_state(state: ProjectState) -> dict[str, Model]:
    every = state.apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in every if model._meta.managed and not model._meta.proxy}


def fields_of(model: Model) -> dict[str, Field]:
    return {str(field.column): field for field in model._meta.local_concrete_fields if not field.generated}


def dump(model: Model) -> Iterator[bytes]:
    # JSON goes as its text: decoding would lose the difference between NULL and null.
    columns = [
        Cast(field.attname, models.TextField()) if isinstance(field, models.JSONField) else field.attname
        for field in fields_of(model).values()
    ]
    for row in model._base_manager.order_by("pk").values_list(*columns).iterator(_BATCH):
        yield json.dumps(row, default=_as_text).encode() + b"\n"


def _as_text(value: object) -> str:
    """What the field's `to_python` reads back. Django's own encoder drops microseconds."""
    match value:
        case date() | time():
            return value.isoformat()
        case timedelta():
            return duration_iso_string(value)
        case bytes() | memoryview():
            return base64.b64encode(value).decode()
        case Decimal() | UUID():
            return str(value)
    raise TypeError(f"A backup cannot hold a {type(value).__name__}.")


def load(model: Model, columns: list[str], lines: Iterable[bytes]) -> int:
    """Replace the table's rows. Plain SQL, since saving a model would fill in dates and defaults."""
    quote, by_column = connection.ops.quote_name, fields_of(model)
    table, fields = quote(model._meta.db_table), [by_column[column] for column in columns]
    places = ", ".join(["%s"] * len(columns))
    insert = f"INSERT INTO {table} ({', '.join(map(quote, columns))}) VALUES ({places})"
    rows = ([_for_database(*pair) for pair in zip(fields, json.loads(line), strict=True)] for line in lines)
    count = 0
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {table}")  # A migration may have put rows there.
        while batch := list(islice(rows, _BATCH)):
            cursor.executemany(insert, batch)
            count += len(batch)
    return count


def _for_database(field: Field, value: Any) -> Any:
    if value is None or isinstance(field, models.JSONField):
        return value
    return field.get_db_prep_save(field.to_python(value), connection)
