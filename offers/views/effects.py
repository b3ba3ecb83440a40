"""The page between a change to an auction and its saving."""

import hashlib

from django.http import HttpResponse
from django.shortcuts import render

from msoc_review.accounts.access import UserRequest
from offers.models import Auction
from offers.services import effects, setup

_MOST_SHOWN = 200
_NOT_CARRIED = ("csrfmiddlewaretoken", "previewed")


def unread_effects(request: UserRequest, proposed: Auction) -> HttpResponse | None:
    """None if the change moves nothing, or if the user has read exactly what it moves."""
    found = sorted(
        effects.of_auction(proposed),
        key=lambda effect: (not effect.undoes_decision, effect.before.verdict == effect.after.verdict),
    )
    fingerprint = hashlib.sha256(repr(found).encode()).hexdigest()
    if not found or request.POST.get("previewed") == fingerprint:
        return None
    context = {
        "auction": proposed,
        "posted": [(name, value) for name, value in request.POST.items() if name not in _NOT_CARRIED],
        "changes": setup.changes_of(proposed).values(),
        "previewed": fingerprint,
        "is_new_preview": "previewed" in request.POST,
        "total": len(found),
        "undone": sum(effect.undoes_decision for effect in found),
        "verdicts_changed": sum(effect.before.verdict != effect.after.verdict for effect in found),
        "effects": found[:_MOST_SHOWN],
    }
    return render(request, "offers/auction_effects.html", context)
