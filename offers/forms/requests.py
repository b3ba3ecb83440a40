"""The forms of a request's moves."""

from decimal import Decimal
from typing import Any

from django import forms
from django.utils import timezone

from msoc_review.core.forms import DayField, NumberField, ProseField, VersionField, YesNoField
from offers.forms.fields import price_field
from offers.forms.offers import DocumentForm
from offers.models import Case, PjmOutcome, Request, live_request
from offers.rules import units
from offers.rules.inputs import MAX_MW
from offers.rules.requests import lines
from offers.rules.requests.claims import title
from offers.rules.requests.lines import Method
from offers.rules.requests.results import Comparison, Schedule
from offers.services.requests import copying, drafting, outcomes, reviewing, sharing, valuing

_METHOD_HELP = {
    Method.ACR: "your costs and projects, less net revenue, plus CPQR",
    Method.CPQR_ALONE: "no cost data is needed",
    Method.OPPORTUNITY_COST: "the MW and price of a sale outside PJM; it can stand beside another cap",
    Method.FLOOR_ACR: "for a resource that has cleared before; as for a cap, without the 10% adder",
    Method.FLOOR_NEW_ENTRY: "your own documented figure, for a new resource",
    Method.EXCEPTION: "to offer less than the position",
}
_COMMITTED = {"cap": "cap", "floor": "minimum offer", "exception": "exception"}


class StartForm(forms.Form):
    choice = forms.ChoiceField(label="What do you want to request?", widget=forms.RadioSelect)

    def __init__(self, data: Any, *, case: Case) -> None:
        super().__init__(data)
        methods = [method for method in valuing.methods_for(case) if not live_request(case, method.slot)]
        earlier = filter(None, (drafting.previous_request(case, slot) for slot in lines.SLOTS))
        choices = [
            (
                f"{each.method}:copy",
                f"A copy of the {each.limit} request for {each.case.auction}, to bring up to date",
            )
            for each in earlier
            if each.method in methods and not each.adopts_id
        ]
        choices += [
            (f"{method}:adopt", f"{method.label}, adopting the filing that a co-owner of the unit has shared")
            for method in methods
            if method.uses_costs and sharing.on_offer(case, method)
        ]
        choices += [(method.value, f"{method.label}: {_METHOD_HELP[method]}") for method in methods]
        self.sisters = {each.reference: each for each in copying.sisters(case) if each.kind in methods}
        if self.sisters:
            choices.append(("sister", "The same as for a sister unit, starting from its costs and projects"))
            self.fields["sister"] = forms.ChoiceField(
                label="Sister unit",
                required=False,
                choices=[(key, f"{each.case.resource}, {each.limit}") for key, each in self.sisters.items()],
            )
        self.fields["choice"].choices = choices  # type: ignore[attr-defined]

    def clean(self) -> None:
        if self.cleaned_data.get("choice") == "sister" and self.cleaned_data.get("sister") == "":
            self.add_error("sister", "Choose the unit to start from.")

    def sister(self) -> Request | None:
        return self.sisters[self.cleaned_data["sister"]] if self.cleaned_data["choice"] == "sister" else None

    def chosen(self) -> tuple[Method, str]:
        """With "copy" or "adopt" if it starts from an earlier request or a co-owner's."""
        if sister := self.sister():
            return sister.kind, ""
        method, _, origin = self.cleaned_data["choice"].partition(":")
        return Method(method), origin


class LineDocumentForm(DocumentForm):
    supports = forms.MultipleChoiceField(label="It supports", widget=forms.CheckboxSelectMultiple)

    def __init__(self, *args: Any, request: Request) -> None:
        super().__init__(*args)
        claim = request.working_claim
        choices = [(line.key, title(line, claim.lines[line.key])) for line in claim.needing_documents()]
        if request.limit == "floor":
            choices.append((lines.OFFICER, "The officer's sworn, notarized certification"))
        self.fields["supports"].choices = [*choices, ("general", "The request in general")]  # type: ignore[attr-defined]
        self.fields["file"].help_text = "Choose or drop several. Any format, up to 50 MB each."


class SubmitForm(forms.Form):
    version = VersionField()
    officer = forms.CharField(label="Certifying officer", max_length=150)
    title = forms.CharField(label="Their title", max_length=150)

    def __init__(self, data: Any, *, request: Request) -> None:
        super().__init__(data, initial={"version": request.edit_version})
        self.statements = drafting.statements_for(request.working_claim)
        for name, statement in self.statements.items():
            self.fields[name] = forms.BooleanField(label=statement)
        self.fields["note"] = ProseField(label="Message to the reviewer", required=False, rows=3)

    def certification(self) -> drafting.Certification:
        given = self.cleaned_data
        return drafting.Certification(given["officer"], given["title"], list(self.statements.values()))


class MoveForm(forms.Form):
    version = VersionField()

    def __init__(self, data: Any, *, request: Request) -> None:
        super().__init__(data, initial={"version": request.review_version})
        self.request = request

    def add_values(self, label: str, blocks: Schedule, *, required: bool) -> None:
        for block in blocks:
            name = label if len(blocks) == 1 else f"{label}, block {block.number} ({block.mw} MW)"
            self.fields[f"value_{block.number}"] = (
                NumberField(label=name, unit=units.MW_ICAP, maximum=MAX_MW, places=1, required=required)
                if self.request.kind is Method.EXCEPTION
                else price_field(name, required=required)
            )

    def values(self) -> list[Decimal]:
        return [
            value
            for name, value in self.cleaned_data.items()
            if name.startswith("value_") and value is not None
        ]


class QuestionForm(MoveForm):
    question = ProseField(
        label="What you need to know", rows=6, help_text="Printed in the letter as you write it."
    )
    answer_by = DayField(
        label="Answer due", help_text="No later than the determination. It extends no deadline."
    )


class AnswerForm(MoveForm):
    answer = ProseField(label="Your answer", rows=6)

    def __init__(self, data: Any, *, request: Request) -> None:
        super().__init__(data, request=request)
        if request.has_unsent_changes:
            self.fields["discard"] = forms.BooleanField(
                label="Discard my saved changes, which are not submitted", required=False
            )


class DeterminationForm(MoveForm):
    reasons = ProseField(
        label="General reasons", required=False, help_text="Printed above the line-by-line table."
    )

    def __init__(self, data: Any, *, request: Request, comparison: Comparison) -> None:
        super().__init__(data, request=request)
        if reviewing.determination_move(request, comparison) == "deny":
            return
        if reviewing.keeps_sellers_revenue(request):
            label = "I accept the seller's net revenue in place of the monitor's figure"
            self.fields["accepts_revenue"] = forms.BooleanField(label=label, required=False)
        if favourable := reviewing.favourable_changes(request, comparison):
            label = f"I mean to give the seller more than it asked for, on: {'; '.join(favourable)}"
            self.fields["favours_seller"] = forms.BooleanField(label=label, required=False)

    def finding(self) -> reviewing.Finding:
        return reviewing.Finding(
            **{name: each for name, each in self.cleaned_data.items() if name != "version"}
        )


class DisagreementForm(MoveForm):
    def __init__(self, data: Any, *, request: Request) -> None:
        super().__init__(data, request=request)
        self.add_values(
            f"The {_COMMITTED[request.limit]} that you commit to",
            request.schedules.requested,
            required=True,
        )
        self.fields["reasons"] = ProseField(label="Why you disagree")


class CommitmentForm(MoveForm):
    def __init__(self, data: Any, *, request: Request) -> None:
        super().__init__(data, request=request)
        self.add_values("The minimum offer that you commit to", request.schedules.requested, required=True)


class ReasonsForm(MoveForm):
    reasons = ProseField(help_text="The seller reads this.")


class PjmForm(MoveForm):
    outcome = forms.ChoiceField(label="PJM", choices=PjmOutcome.choices, widget=forms.RadioSelect)

    def __init__(self, data: Any, *, request: Request) -> None:
        super().__init__(data, request=request)
        self.add_values("The other value, if PJM set one", outcomes.blocks_for_pjm(request), required=False)
        self.fields["decided_on"] = DayField(label="Date of PJM's decision", initial=timezone.localdate())
        self.fields["note"] = ProseField(label="PJM's reasons or reference", required=False, rows=3)

    def clean(self) -> None:
        is_other = self.cleaned_data.get("outcome") == PjmOutcome.OTHER
        for name in [name for name in self.cleaned_data if name.startswith("value_")]:
            if is_other == (self.cleaned_data[name] is None):
                self.add_error(
                    name, "Give PJM's value." if is_other else "Clear this, or choose “Set another value”."
                )

    def decision(self) -> outcomes.PjmDecision:
        given = self.cleaned_data
        return outcomes.PjmDecision(given["outcome"], given["decided_on"], self.values(), given["note"])


class ReferralForm(MoveForm):
    refer = YesNoField(label="Refer the disagreement to FERC?")
    reasons = ProseField(help_text="The seller reads this. Put deliberations in an internal note.")


class MessageForm(forms.Form):
    body = ProseField(label="Message", rows=3)


class NoAnswerForm(forms.Form):
    message = forms.IntegerField(min_value=1, max_value=2**63 - 1)
