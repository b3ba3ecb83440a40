"""Model fields of our own."""

from typing import Any

from django.db import models


class BulkJSONField(models.JSONField):
    """For long records that are stored by the thousand.

    On PostgreSQL, `bulk_create` sends each column as one array, and psycopg then escapes every quotation mark
    in Python. A field with a placeholder makes Django send plain rows instead.
    """

    def get_placeholder(self, *_: object) -> str:
        return "%s"

    def deconstruct(self) -> Any:
        """The column is the same, so migrations see a plain field."""
        name, _, args, kwargs = super().deconstruct()
        return name, "django.db.models.JSONField", args, kwargs
