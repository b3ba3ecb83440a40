"""The assumptions behind each market analysis."""

from decimal import Decimal
from typing import Any

from django import forms

from msoc_review.core.forms import FractionField, NumberField, PercentField, VersionField
from offers.forms.fields import DeliveryYearField
from offers.models import Auction
from offers.rules import ParameterSet, units
from offers.rules.analyses.competitive_offer import Outlook, Scenario
from offers.rules.inputs import MAX_DAILY_PRICE, MAX_MW
from offers.rules.vocabulary import Regime


def _hours_field(label: str, **kwargs: Any) -> NumberField:
    return NumberField(label=label, unit=units.HOURS, maximum=8784, places=4, **kwargs)


def _net_cone_field(**kwargs: Any) -> NumberField:
    return NumberField(label="Net CONE", unit=units.PER_DAY_ICAP, maximum=MAX_DAILY_PRICE, **kwargs)


def _scenario_fields(prefix: str) -> dict[str, NumberField]:
    return {
        f"{prefix}hours": _hours_field("H: assessed hours a year"),
        f"{prefix}balancing_ratio": FractionField(label="B: balancing ratio"),
        f"{prefix}performance": FractionField(label="A: output per UCAP MW", maximum=10),
        f"{prefix}bonus_ratio": FractionField(label="Bonus rate over charge rate"),
    }


class ExplorerForm(forms.Form):
    """It starts from an example, so that the page has something to show."""

    EXAMPLE = {
        "regime": Regime.NET_ACR.value,
        "net_cone": Decimal(250),
        "days": Decimal(365),
        "net_acr": Decimal(50),
        "ucap_mw": Decimal(100),
        "risk_cost": Decimal("0.10"),
        **dict(zip(_scenario_fields(""), map(Decimal, ("30", "0.85", "0.8", "1")), strict=True)),
        **dict(zip(_scenario_fields("extreme_"), map(Decimal, ("62", "0.95", "0.5", "1")), strict=True)),
    }

    regime = forms.ChoiceField(
        label="Rules",
        choices=[
            (Regime.NET_ACR, "Net ACR, from 2023/2024"),
            (Regime.NET_CONE_B, "Net CONE × B, to 2022/2023"),
        ],
    )
    net_cone = _net_cone_field()
    days = NumberField(label="Days in the charge rate", minimum=365, maximum=366, places=0)
    stop_loss = NumberField(
        label="Stop-loss",
        unit=units.PER_YEAR_UCAP,
        maximum=10**8,
        required=False,
        help_text="The most that can be charged in a year. If blank, 1.5 × a year's Net CONE. "
        "From 2025/2026, enter 1.5 × a year at the BRA price.",
    )
    # A request's own is not rounded to cents, and the two must come to the same cap.
    net_acr = NumberField(
        label="Net ACR", unit=units.PER_DAY_UCAP, minimum=-MAX_DAILY_PRICE, maximum=MAX_DAILY_PRICE, places=6
    )
    ucap_mw = NumberField(label="Size", unit="MW UCAP", minimum=Decimal("0.001"), maximum=MAX_MW, places=3)
    risk_cost = PercentField(label="Risk cost", help_text="The share of the risks that is priced.")
    version = VersionField(required=False)

    def __init__(self, data: Any, *, initial: dict[str, Any], locked: tuple[str, ...] = ()) -> None:
        start = self.EXAMPLE | initial
        super().__init__(data or start, initial=start)
        self.fields |= _scenario_fields("") | _scenario_fields("extreme_")
        for name in locked:
            self.fields[name].disabled, self.fields[name].help_text = True, ""

    def ask_for(self, name: str) -> None:
        self.fields[name].required = True
        self.fields[name].help_text = "It is not on file for this year, so assume one."

    def market_fields(self) -> list[forms.BoundField]:
        names = ("regime", "net_cone", "days", "net_acr", "ucap_mw", "stop_loss", "risk_cost")
        return [self[name] for name in names]

    def scenario_rows(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[name], self[f"extreme_{name}"]) for name in _scenario_fields("")]

    def scenario(self, prefix: str = "") -> Scenario:
        return Scenario(*(self.cleaned_data[name] for name in _scenario_fields(prefix)))

    def outlook(self) -> Outlook:
        given = self.cleaned_data
        return Outlook(
            regime=Regime(given["regime"]),
            net_cone=given["net_cone"],
            net_acr=given["net_acr"],
            expected=self.scenario(),
            days=int(given["days"]),
            stop_loss=given["stop_loss"],
        )


class NoLookForm(forms.Form):
    year = forms.TypedChoiceField(label="Delivery year", coerce=int)
    area = forms.ChoiceField(label="Area")
    window = NumberField(
        label="Years in the mean", minimum=1, maximum=99, places=0, required=False, help_text="If blank, all."
    )
    balancing_ratio = FractionField(label="B: balancing ratio", help_text="The proposal takes 0.85.")
    net_cone = _net_cone_field(required=False, help_text="If blank, the year's.")
    hours = _hours_field("Expected", required=False, help_text="If blank, the running mean.")

    def __init__(self, data: Any, *, parameters: ParameterSet) -> None:
        years = [year for year in parameters.years if parameters.get(year, "net_cone_icap", "RTO")]
        on_file = {each.applies_to for each in parameters if each.parameter == "assessment_hours"}
        usual = {"year": years[-1].start if years else "", "area": "RTO", "balancing_ratio": "0.85"}
        super().__init__(usual | data.dict())
        self.fields["year"].choices = [(year.start, str(year)) for year in years]  # type: ignore[attr-defined]
        self.fields["area"].choices = [  # type: ignore[attr-defined]
            (area, area) for area in parameters.areas if area in on_file or area == "RTO"
        ]


class HistoryYearForm(forms.Form):
    year = DeliveryYearField(label="Delivery year", help_text="Such as 2014/2015.")


class DesignsForm(forms.Form):
    auction = forms.ModelChoiceField(Auction.objects.all(), empty_label=None)
    balancing_ratio = FractionField(
        label="B: balancing ratio", required=False, help_text="If blank, the year's, or else 0.85."
    )
    hours = _hours_field("Expected", required=False, help_text="If blank, the RTO's running mean.")
