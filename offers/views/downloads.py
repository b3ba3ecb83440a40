"""An analysis as a spreadsheet: the same page, with `export` in its address."""

from collections.abc import Iterable

from django.http import HttpResponse

from msoc_review.accounts.access import UserRequest
from msoc_review.accounts.exports import logged_download
from offers.display.tables import Table, as_csv, as_xlsx

_WRITERS = {"csv": as_csv, "xlsx": as_xlsx}


def exported_tables(
    request: UserRequest, name: str, tables: Iterable[Table], *, seller_id: int | None = None
) -> HttpResponse | None:
    wanted = request.GET.get("export", "")
    if wanted not in _WRITERS:
        return None
    return logged_download(request, _WRITERS[wanted](tables), f"{name}.{wanted}", seller_id=seller_id)
