"""The form that takes a sheet."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms

from msoc_review.core.forms import ProseField, UploadField
from offers.models import Auction, UploadKind
from offers.uploads.kinds import IMPORTERS


def _box(label: str) -> Callable[[], forms.Field]:
    return partial(forms.BooleanField, label=label, required=False)


OPTIONS: dict[str, dict[str, Callable[[], forms.Field]]] = {
    UploadKind.OFFERS: {"as_draft": _box("Save as drafts, without submitting")},
    UploadKind.RESOURCES: {"create_sellers": _box("Add any seller that does not exist yet")},
    UploadKind.USERS: {
        "several_sellers": _box("A user may get more than one seller, as a consultant does"),
        "invite_again": _box("Invite again anyone listed who has not yet chosen a password"),
    },
    UploadKind.FILED_OFFERS: {
        "whole_record": _box("This is PJM's whole record: a resource that it leaves out offered nothing"),
        "reason": partial(
            ProseField,
            label="Reason for a correction",
            required=False,
            rows=2,
            max_length=1000,
            help_text=(
                "Needed only to change PJM's record after the window has closed. Sellers do not see it."
            ),
        ),
    },
}


class SheetForm(forms.Form):
    file = UploadField(
        help_text="CSV, XLSX, XLS or ODS, up to 50 MB and 500,000 rows. "
        "You see a preview before anything changes."
    )

    def __init__(self, *args: Any, kind: UploadKind, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if IMPORTERS[kind].needs_auction:
            self.fields["auction"] = forms.ModelChoiceField(Auction.objects.all(), empty_label=None)
        for name, field in OPTIONS.get(kind, {}).items():
            self.fields[name] = field()
        self.order_fields(["auction"])
