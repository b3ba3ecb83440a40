"""Kinds of column that no model has yet must come back too."""

from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from uuid import UUID

from django.db import connection, models
from django.db.migrations.state import ModelState, ProjectState

from msoc_review.stack.backups import tables

MOMENT = datetime(2026, 11, 1, 5, 30, 0, 123_456, UTC)
COLUMNS = {
    "id": (models.BigAutoField(primary_key=True), 2**53 + 1),
    "touched": (models.DateTimeField(auto_now=True), MOMENT),
    "day": (models.DateField(), date(2024, 2, 29)),
    "hour": (models.TimeField(), time(23, 59, 59, 999_999)),
    "length": (models.DurationField(), timedelta(days=-1, microseconds=1)),
    "money": (models.DecimalField(max_digits=15, decimal_places=2), Decimal("9999999999999.99")),
    "ratio": (models.FloatField(), 0.1 + 0.2),
    "raw": (models.BinaryField(), bytes(range(256))),
    "uuid": (models.UUIDField(), UUID(int=7)),
    "flag": (models.BooleanField(), False),
    "text": (models.TextField(), "a\nb\u2028%s\\"),
    "record": (models.JSONField(), {"a": [1, 0.1, None, "é"]}),
}


def test_every_kind_of_value_is_kept_exactly(transactional_db):
    state = ProjectState()
    state.add_model(ModelState("later", "Thing", [(name, field) for name, (field, _) in COLUMNS.items()]))
    [model] = tables.in_state(state).values()
    values = {name: value for name, (_, value) in COLUMNS.items()}
    with connection.schema_editor() as editor:
        editor.create_model(model)
    try:
        model.objects.create(**values)
        model.objects.update(touched=MOMENT)
        lines = list(tables.dump(model))
        model.objects.update(id=1)
        assert tables.load(model, list(COLUMNS), lines) == 1
        assert list(model.objects.values()) == [values]
    finally:
        with connection.schema_editor() as editor:
            editor.delete_model(model)
