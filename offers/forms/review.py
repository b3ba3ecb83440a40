"""The reviewer's forms."""

from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import QuerySet

from msoc_review.accounts.models import Role, User
from msoc_review.core.forms import ProseField, VersionField, typed
from offers.forms.fields import figure_fields, mw_field, price_field, revenue_field, season_field
from offers.models import Case
from offers.services.decisions import Ruling
from offers.services.monitor import FIGURES, stored


def reviewers() -> QuerySet[User]:
    return User.objects.filter(role=Role.REVIEWER, is_active=True)


class DecisionForm(forms.Form):
    version = VersionField()
    move = forms.ChoiceField(
        label="Decision", choices=[("approve", "Approve"), ("dispute", "Dispute")], widget=forms.RadioSelect
    )
    reasons = ProseField(
        label="Reasons", required=False, rows=6, help_text="Printed in the letter as you write them."
    )
    anti_competitive = forms.BooleanField(
        label="I find this offer anti-competitively low",
        required=False,
        help_text="The seller's letter says so, and a notice for PJM is made as well.",
    )

    def ruling(self) -> Ruling:
        data = self.cleaned_data
        return Ruling(data["move"], data["reasons"], data["anti_competitive"])


class FiguresForm(forms.Form):
    version = VersionField()

    def __init__(self, data: Any, *, case: Case, claims: dict[str, str]) -> None:
        super().__init__(data, initial={name: stored(case, name) for name in FIGURES})
        self.initial["version"] = case.figures_version
        self.years = {f"net_eas_{year}": str(year) for year in case.auction.revenue_years}
        for name, year in self.years.items():
            self.fields[name] = revenue_field(f"Net E&AS revenue in {year}", required=False)
            self.initial[name] = case.net_eas_years.get(year)
        for name, field in figure_fields(case).items():
            if name == "net_eas":
                field.help_text = "One figure, in place of the three years' mean."
            if name in claims:
                field.help_text = f"The seller says {claims[name]}. {field.help_text}"
            self.fields[name] = field
        self.fields |= {
            "posted_floor": price_field(
                FIGURES["posted_floor"],
                required=False,
                help_text="Replaces the default floor, if MOPR applies.",
            ),
            "icap_mw": mw_field(
                FIGURES["icap_mw"],
                minimum=Decimal(0),
                required=case.has_position,
                help_text=f"What it may offer in this auction, of its share of {typed(case.share_mw)} MW.",
            ),
            "summer_mw": season_field(FIGURES["summer_mw"]),
            "winter_mw": season_field(FIGURES["winter_mw"]),
            "excepted_mw": mw_field(
                FIGURES["excepted_mw"],
                required=False,
                help_text="For an exception that was granted with no request here.",
            ),
            "must_offer_exception": ProseField(
                label=FIGURES["must_offer_exception"],
                required=False,
                rows=2,
                max_length=1000,
                help_text="The seller sees this.",
            ),
        }

    def figures(self) -> dict[str, Any]:
        given = self.cleaned_data
        years = {year: typed(given[name]) for name, year in self.years.items() if given[name] is not None}
        return {name: value for name, value in given.items() if name in FIGURES} | {"net_eas_years": years}

    def clean(self) -> None:
        blank = [name for name in self.years if self.cleaned_data.get(name, "") is None]
        if len(blank) < len(self.years):
            for name in blank:
                self.add_error(name, "The mean needs all three years.")


class AssignForm(forms.Form):
    assignee = forms.ModelChoiceField(reviewers(), label="Reviewer", required=False, empty_label="Nobody")


class SharedReasonForm(forms.Form):
    reasons = ProseField(label="The reason, for all of them", rows=3, help_text="Printed in each letter.")


class ConcernForm(forms.Form):
    note = ProseField(
        label="What you did, or why nothing is needed", rows=3, help_text="Kept as an internal note."
    )
