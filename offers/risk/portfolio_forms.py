"""The form that starts a seller's portfolio run."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

from django import forms

from msoc_review.accounts.models import Seller, User
from msoc_review.core.errors import Refusal
from msoc_review.core.templatetags.ui import number
from offers.models import Assumptions, Auction, Case
from offers.risk.assuming import AssumptionsForm
from offers.risk.forms import SeedForm
from offers.risk.inputs import UsualInputs, new_seed
from offers.services.assumptions import Assumed, factor_of, stored_for
from simulations.engine.limits import MAX_HOLDINGS
from simulations.portfolio_recipe import Member, PortfolioRecipe

_NO_FACTOR = "With no UCAP factor on file, the resource is weighed by its ICAP."


class PortfolioForm(AssumptionsForm, SeedForm):
    """A seller starts from the defaults, since the monitor's assumptions are internal."""

    field_order = [
        "resources",
        "performance",
        "bonus_ratio",
        "assumed_bra_price",
        "extreme",
        "percentile",
        "risk_cost",
        "tax_rate",
        "seed",
    ]
    resources = forms.MultipleChoiceField(
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Tick the resources of the portfolio."},
    )

    def __init__(self, data: Any, *, auction: Auction, seller: Seller, user: User) -> None:
        super().__init__(
            data, stored=stored_for(auction) if user.is_reviewer else Assumptions(auction=auction)
        )
        del self.fields["method"], self.fields["version"]
        self.auction, self.seller = auction, seller
        held = Case.objects.visible_to(user).filter(auction=auction, seller=seller, is_retired=False)
        held = held.select_related("auction", "resource").order_by("resource__name")
        self.cases = [case for case in held if case.most_mw > 0]
        self.fields["resources"].choices = [  # type: ignore[attr-defined]
            (case.reference, f"{case.resource.name}, {number(case.most_mw)} MW") for case in self.cases
        ]
        self.initial["resources"] = [case.reference for case in self.cases]

    def clean_resources(self) -> list[str]:
        ticked: list[str] = self.cleaned_data["resources"]
        if len(set(ticked)) > MAX_HOLDINGS:
            raise forms.ValidationError(f"A portfolio has at most {MAX_HOLDINGS} resources.")
        return ticked

    def recipe(self) -> PortfolioRecipe:
        """A resource that cannot be simulated is listed with what it needs."""
        given = dict(self.cleaned_data)
        ticked, seed = given.pop("resources"), given.pop("seed")
        seed = new_seed() if seed is None else int(seed)
        assumed = Assumed(self.auction, Assumptions(auction=self.auction, method="storm", **given))
        usual = UsualInputs(seller_id=self.seller.pk, assumed=assumed)
        members, left_out = [], []
        for case in self.cases:
            recipe = usual.recipe(case, seed) if case.reference in ticked else Refusal("It was not ticked.")
            if isinstance(recipe, Refusal):
                left_out.append((case.resource.name, str(recipe)))
                continue
            if (factor := factor_of(case)) is None:
                factor, recipe = Decimal(1), replace(recipe, notes=[*recipe.notes, _NO_FACTOR])
            members.append(
                Member(case.resource.name, str(case.resource.unit_id), case.most_mw, factor, recipe)
            )
        if not members:
            name, why = next(
                each for each, case in zip(left_out, self.cases, strict=True) if case.reference in ticked
            )
            raise Refusal(f"None of these resources can be simulated. {name}: {why}")
        return PortfolioRecipe(self.auction.pk, tuple(members), tuple(left_out))
