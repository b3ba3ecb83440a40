"""Model fields of our own."""

import json
from typing import Any

import msgspec
from django.db import models


class _QuickEncoder(json.JSONEncoder):
    def encode(self, o: Any) -> str:
        return msgspec.json.encode(o).decode()


class BulkJSONField(models.JSONField):
    """For long records that are stored by the thousand.

    On PostgreSQL, `bulk_create` sends each column as one array, and psycopg then escapes every quotation mark
    in Python. A field with a placeholder makes Django send plain rows instead.
    """

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.encoder = _QuickEncoder

    def get_placeholder(self, *_: object) -> str:
        return "%s"

    def deconstruct(self) -> Any:
        """The column is the same, so migrations see a plain field."""
        name, _, args, kwargs = super().deconstruct()
        del kwargs["encoder"]
        return name, "django.db.models.JSONField", args, kwargs
