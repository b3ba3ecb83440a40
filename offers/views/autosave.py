"""The answer that a page gets when it saves in the background."""

from collections.abc import Callable
from typing import Any

from django.http import JsonResponse

from msoc_review.core.errors import Conflict, Refusal
from offers.forms.autosave import Typing


def autosaved(typing: Typing[Any], save: Callable[[], object]) -> JsonResponse:
    if not typing.is_merged:
        return JsonResponse({"refusal": "This page is out of date. Load it again."})
    form = typing.leave_clashes()
    try:
        save()
    except Conflict:  # Another save came between reading the draft and locking it.
        return JsonResponse({"again": True})
    except Refusal as refusal:
        return JsonResponse({"refusal": str(refusal)})
    return JsonResponse({"theirs": typing.theirs, "clashes": typing.clashes, "faults": list(form.errors)})
