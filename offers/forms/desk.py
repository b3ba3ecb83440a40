"""The one form of a review: changes to lines, and the words and confirmations of the determination."""

from collections.abc import Mapping
from copy import copy
from decimal import Decimal
from typing import Any, Self

from django import forms

from msoc_review.core.forms import ProseField
from offers.forms.lines import ChangesForm
from offers.models import Request
from offers.rules.requests.changes import Change
from offers.rules.requests.lines import CPQR, REVENUE, RUN
from offers.services.requests import reviewing

_MOST_KEPT = 20_000  # Characters of one field.


def _as_posted(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return "on" if value else ""
    return str(value).replace("\r\n", "\n")[:_MOST_KEPT]


class DeskForm(ChangesForm):
    FINDING = ("reasons", "confirmed", "accepts_revenue")  # Stored only with the determination.

    def __init__(self, data: Any, *, request: Request) -> None:
        opened = copy(request)
        opened.changes = reviewing.opening_changes(request)
        super().__init__(data, request=opened)
        self.request = request
        self.fields["reasons"] = ProseField(
            label="Why you are correcting it" if request.determination else "General reasons",
            required=False,
            rows=3,
            help_text="Printed in the letter, above the lines.",
        )
        # It holds the lines that were confirmed, so that a tick cannot pass to a later change.
        self.fields["confirmed"] = forms.CharField(required=False)
        if reviewing.proposes_revenue(request):
            self.fields["accepts_revenue"] = forms.BooleanField(
                label="I accept the seller's net revenue in place of the monitor's figure",
                required=False,
                initial=reviewing.has_accepted_revenue(request),
            )

    @classmethod
    def resumed(cls, request: Request, typed: Mapping[str, str]) -> Self:
        """As if the reviewer had posted what is saved, with this typed over it."""
        return cls(cls(None, request=request).entries() | dict(typed), request=request)

    def entries(self) -> dict[str, str]:
        return {field.name: _as_posted(field.value()) for field in self}

    def unsaved(self, request: Request) -> dict[str, str]:
        """What differs from the request as it is saved. A stale version is among it, and so stays stale."""
        saved = type(self)(None, request=request).entries()
        return {name: text for name, text in self.entries().items() if text != saved.get(name, text)}

    def unmarked(self) -> Self:
        """With the same entries and no errors, for work that is still under way."""
        form = type(self)(None, request=self.request)
        form.initial.update(self.entries())
        return form

    def clean(self) -> None:
        super().clean()
        self._keep_the_run()
        if self.cleaned_data.get("accepts_revenue"):
            self.changes.pop(REVENUE.key, None)
            for name in [name for name in self.errors if name.startswith(f"{REVENUE.key}-")]:
                del self.errors[name]

    def _keep_the_run(self) -> None:
        """A CPQR stays tied to its run, which the letter cites, until its figure is changed."""
        change = self.changes.get(CPQR.key)
        if change and change.values and (run := self.claim.text(CPQR, RUN)):
            amount = change.values.get("amount")
            if amount and Decimal(amount) == self.claim.number(CPQR, "amount"):
                self.changes[CPQR.key] = Change({**change.values, RUN: run}, change.reason)

    def proposal(self) -> Request:
        """The request as it would be with the changes that can be read. It is not for saving."""
        self.is_valid()
        proposed = copy(self.request)
        proposed.changes = {key: change._asdict() for key, change in self.changes.items()}
        return proposed
