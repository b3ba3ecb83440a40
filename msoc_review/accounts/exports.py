"""Any list as CSV or XLSX: the same page, with `export` in its address."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import reduce
from typing import Any

from django.http import HttpResponse
from django.utils import timezone

from msoc_review.accounts import audit
from msoc_review.accounts.access import UserRequest
from msoc_review.core.exports import download
from msoc_review.tables.writing import Value, csv_bytes
from msoc_review.tables.xlsx import xlsx_bytes

Columns = Mapping[str, str | Callable[[Any], Any]]  # A heading, and a dotted path or a function.


def cell(value: Any) -> Value:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return Decimal(str(value))
    if isinstance(value, datetime):
        return timezone.localtime(value).isoformat(timespec="seconds")
    if isinstance(value, date):
        return value.isoformat()
    return value if value is None or isinstance(value, int | Decimal) else str(value)


def exported(
    request: UserRequest,
    name: str,
    header: Sequence[str],
    rows: Iterable[Sequence[Any]],
    *,
    seller_id: int | None = None,
) -> HttpResponse | None:
    """None unless an export was asked for, in which case `rows` is not read."""
    wanted = request.GET.get("export")
    if wanted not in ("csv", "xlsx"):
        return None
    cells = ([cell(value) for value in row] for row in rows)
    content = (csv_bytes if wanted == "csv" else xlsx_bytes)(header, cells)
    return logged_download(request, content, f"{name}.{wanted}", seller_id=seller_id)


def logged_download(
    request: UserRequest, content: bytes, filename: str, *, seller_id: int | None = None
) -> HttpResponse:
    audit.record(request.user, "list.exported", f"Downloaded {filename}.", seller_id=seller_id, internal=True)
    return download(content, filename)


def rows_of(columns: Columns, items: Iterable[Any]) -> Iterator[list[Any]]:
    def value(item: Any, how: str | Callable[[Any], Any]) -> Any:
        if callable(how):
            return how(item)
        return reduce(
            lambda found, step: None if found is None else getattr(found, step), how.split("."), item
        )

    for item in items:
        yield [value(item, how) for how in columns.values()]


def exported_list(
    request: UserRequest, name: str, columns: Columns, items: Iterable[Any]
) -> HttpResponse | None:
    return exported(request, name, list(columns), rows_of(columns, items))
