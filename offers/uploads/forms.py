"""The form that takes a sheet."""

from typing import Any

from django import forms

from msoc_review.core.forms import UploadField
from offers.models import Auction, UploadKind
from offers.uploads.kinds import IMPORTERS

OPTIONS = {
    UploadKind.OFFERS: {"as_draft": "Save as drafts, without submitting"},
    UploadKind.RESOURCES: {"create_sellers": "Add any seller that does not exist yet"},
}


class SheetForm(forms.Form):
    file = UploadField(
        help_text="CSV or XLSX, up to 50 MB and 500,000 rows. You see a preview before anything changes."
    )

    def __init__(self, *args: Any, kind: UploadKind, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if IMPORTERS[kind].needs_auction:
            self.fields["auction"] = forms.ModelChoiceField(Auction.objects.all(), empty_label=None)
        for name, label in OPTIONS.get(kind, {}).items():
            self.fields[name] = forms.BooleanField(label=label, required=False)
        self.order_fields(["auction"])
