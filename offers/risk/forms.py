"""Forms that start simulations, and that upload the history behind them."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from msoc_review.accounts.access import sellers_of
from msoc_review.accounts.models import User
from msoc_review.core.forms import FractionField, NumberField, PercentField, UploadsField
from offers.forms.fields import DeliveryYearField, mw_field, price_field
from offers.models import Resource
from offers.risk.inputs import CLASS_NOTE, new_seed
from offers.rules import units
from offers.rules.inputs import MIN_FACTOR
from offers.rules.simulation_inputs import areas_of
from offers.services import parameters
from simulations.engine import MAX_SEED, BadInput, Settings, running_output
from simulations.forms import OptionsForm
from simulations.history import OUTAGE_CLASSES
from simulations.history.outage_classes import class_name
from simulations.models import UNIT_KINDS, History, HistoryKind
from simulations.presentation import METHOD_NAMES, MODEL_MEANINGS, MODEL_NAMES
from simulations.recipe import DRAWN, Recipe, Source

_WHOLE = ("rate_days", "years", "repeats", "trials", "seed")


def _zones() -> list[tuple[str, str]]:
    return [(zone, zone) for zone in sorted(parameters.current().zones)]


def _zone_field(help_text: str = "") -> forms.ChoiceField:
    """It starts blank, so that no run is made for the alphabet's first zone by oversight."""
    return forms.ChoiceField(choices=lambda: [("", ""), *_zones()], required=False, help_text=help_text)


def _count(label: str, help_text: str = "") -> NumberField:
    return NumberField(label=label, maximum=10**15, places=0, required=False, help_text=help_text)


def leave_out_field(actions: Iterable[str]) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label="Emergency actions to leave out",
        required=False,
        choices=[(action, action) for action in sorted(actions)],
        widget=forms.CheckboxSelectMultiple,
        help_text=(
            "Since July 2023, load management alone, or an event in one or two zones, triggers no assessment."
        ),
    )


def lacking_from(histories: QuerySet[History]) -> list[HistoryKind]:
    """Of the two kinds that every run from history needs."""
    needed = (HistoryKind.WEATHER, HistoryKind.EMERGENCIES)
    return [kind for kind in needed if not histories.filter(kind=kind).exists()]


class RatesForm(forms.Form):
    delivery_year = DeliveryYearField(required=False, help_text="Such as 2026/2027.")
    zone = _zone_field()
    assumed_bra_price = price_field(
        "Assumed BRA price", required=False, help_text="Until the BRA has cleared."
    )

    def clean(self) -> None:
        if self.cleaned_data.get("delivery_year") and self.cleaned_data.get("zone") == "":
            self.add_error("zone", "The rates depend on the zone.")


class SeedForm(forms.Form):
    seed = NumberField(
        maximum=min(MAX_SEED, 10**15),
        places=0,
        required=False,
        help_text="Picked if blank. The same seed and inputs give the same answer.",
    )


class RiskForm(forms.Form):
    """The engine's settings that hold for any unit."""

    method = forms.ChoiceField(choices=list(METHOD_NAMES.items()), initial="two_stage")
    performance = forms.ChoiceField(
        label="Performance model",
        choices=[(name, f"{MODEL_NAMES[name]}: {meaning}") for name, meaning in MODEL_MEANINGS.items()],
        initial="slides",
        required=False,
        widget=forms.RadioSelect,
        help_text="It moves the result a great deal. Installed is sound only with the unit's own record. "
        "Output that is drawn from a record needs no model.",
    )
    extreme = forms.ChoiceField(
        label="Extreme value",
        choices=[("percentile", "The percentile"), ("tail_mean", "The mean beyond it")],
        initial="percentile",
    )
    percentile = NumberField(maximum=100, initial=Decimal(95))
    risk_cost = PercentField(
        initial=Decimal("0.1"), help_text="The premium is this share of extreme less mean."
    )
    tax_rate = PercentField(initial=Decimal(0))

    def clean_performance(self) -> str:
        return self.cleaned_data["performance"] or "slides"

    def settings(self) -> dict[str, Any]:
        given = {
            name: value for name, value in self.cleaned_data.items() if name in Settings.__dataclass_fields__
        }
        return {
            name: int(value) if name in _WHOLE else float(value) if isinstance(value, Decimal) else value
            for name, value in given.items()
            if value is not None
        }

    def checked_settings(self, **more: Any) -> Settings | None:
        """The engine's own limits, shown beside the fields."""
        try:
            return Settings(**more | self.settings())
        except BadInput as error:
            for name, message in error.problems.items():
                self.add_error(name if name in self.fields else None, message)
            return None

    def clean(self) -> None:
        if not self.errors:
            self.checked_settings(charge_rate=1)


class RunForm(RiskForm, SeedForm):
    title = forms.CharField(label="Name of the run", max_length=300)
    zone = _zone_field("It decides which emergencies count.")
    outage_class = forms.ChoiceField(
        required=False,
        choices=[("", "None"), *((name, class_name(name).capitalize()) for name in OUTAGE_CLASSES)],
        help_text="For a unit with no record, and where its record is thin.",
    )
    ucap_factor = FractionField(label="UCAP factor", minimum=MIN_FACTOR, required=False)
    ucap_mw = mw_field("UCAP", required=False, help_text="Only with hourly output.")
    available_output = NumberField(
        label="Output when available",
        unit="× UCAP",
        maximum=10,
        places=6,
        required=False,
        help_text="If blank, the model's: 1, or 1 / UCAP factor.",
    )
    charge_rate = NumberField(label="Charge rate (PPR)", unit=units.PER_MWH, maximum=10**6)
    bonus_rate = NumberField(
        label="Bonus rate (CPBR)",
        unit=units.PER_MWH,
        maximum=10**6,
        required=False,
        help_text="The charge rate if blank.",
    )
    stop_loss = NumberField(
        label="Stop-loss", unit="$/MW-year", maximum=10**9, required=False, help_text="None if blank."
    )
    rate_days = NumberField(
        label="Days in the year", minimum=365, maximum=366, places=0, initial=Decimal(365)
    )
    years = _count("Years", "The method's usual number if blank.")
    repeats = _count("Repeats", "Two-stage only; 1,000 if blank.")
    trials = _count("Trials", "Two-stage only; 1,000 if blank.")

    GROUPS = {
        "History": ("weather", "emergencies", "zone", "record", "outage_class", "profile", "leave_out"),
        "The unit": ("performance", "ucap_factor", "available_output", "ucap_mw"),
        "Rates": ("charge_rate", "bonus_rate", "stop_loss", "rate_days", "tax_rate"),
        "Risk": ("method", "extreme", "percentile", "risk_cost"),
        "Size and seed": ("years", "repeats", "trials", "seed"),
    }

    def __init__(self, data: Any, *, user: User, seller_id: int | None, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        self.seller_id = seller_id
        self.recipe: Recipe | None = None
        self.fields["ucap_mw"].unit = "MW"  # type: ignore[attr-defined]
        usable = History.objects.visible_to(user).usable()
        if seller_id:
            usable = usable.filter(Q(seller=None) | Q(seller=seller_id))
        elif user.is_seller:
            sellers = sellers_of(user)
            self.fields["seller"] = forms.ModelChoiceField(
                sellers, to_field_name="reference", empty_label=None if len(sellers) == 1 else ""
            )
        of_class = Q(options__has_key="technologies")
        for name, label, among, help_text in (
            ("weather", "Weather", Q(kind=HistoryKind.WEATHER), ""),
            ("emergencies", "Emergency log", Q(kind=HistoryKind.EMERGENCIES), ""),
            ("record", "The unit's outages or output", Q(kind__in=UNIT_KINDS) | of_class, ""),
            (
                "profile",
                "Or a ready-made profile",
                Q(kind=HistoryKind.PROFILE),
                "It takes the place of all the history.",
            ),
        ):
            self.fields[name] = forms.ModelChoiceField(
                usable.filter(among),
                label=label,
                required=False,
                to_field_name="reference",
                empty_label="None",
                help_text=help_text,
            )
        self.lacking = [] if usable.filter(kind=HistoryKind.PROFILE).exists() else lacking_from(usable)
        actions = {
            action for log in usable.filter(kind=HistoryKind.EMERGENCIES) for action in log.report["actions"]
        }
        self.fields["leave_out"] = leave_out_field(actions)

    def groups(self) -> list[tuple[str, list[forms.BoundField]]]:
        first = [self[name] for name in ("title", "seller") if name in self.fields]
        unused = ["leave_out"] if HistoryKind.EMERGENCIES in self.lacking else []
        return [
            ("", first),
            *(
                (title, [self[name] for name in names if name not in unused])
                for title, names in self.GROUPS.items()
            ),
        ]

    def _histories(self) -> list[History]:
        given = self.cleaned_data
        if given["profile"]:
            return [given["profile"]]
        for name in ("weather", "emergencies", "zone"):
            if not given[name]:
                self.add_error(name, "Choose one, or a ready-made profile.")
        if not (given["record"] or given["outage_class"]):
            self.add_error("outage_class", "Choose a class, or the unit's own record.")
        return [given[name] for name in ("weather", "emergencies", "record") if given.get(name)]

    def clean(self) -> None:
        if self.errors:
            return
        given, histories = dict(self.cleaned_data), self._histories()
        is_hourly = any(each.kind == HistoryKind.OUTPUT for each in histories)
        model = DRAWN if is_hourly else given["performance"]
        if is_hourly and given["ucap_mw"] is None:
            self.add_error("ucap_mw", "Hourly output is measured against the unit's UCAP.")
        if given["profile"] and given["method"] == "storm":
            self.add_error(
                "method", "The storm method needs an emergency log, which a profile does not have."
            )
        factor = float(given["ucap_factor"]) if given["ucap_factor"] else None
        if model not in (DRAWN, "slides") and factor is None:
            self.add_error("ucap_factor", f"The {model} model needs it.")
            return
        output = 1 if model == DRAWN else running_output(model, factor)
        settings = self.checked_settings(seed=new_seed(), available_output=output)
        if self.errors or settings is None:
            return
        owners = (
            [given["seller"].pk]
            if "seller" in given
            else [each.seller_id for each in histories if each.seller_id]
        )
        self.seller_id = self.seller_id or next(iter(owners), None)
        from_history = not given["profile"]
        self.recipe = Recipe(
            settings,
            {each.kind: Source.of(each) for each in histories},
            zone=given["zone"] if from_history else "",
            areas=tuple(sorted(areas_of(parameters.current(), given["zone"]))) if from_history else (),
            outage_class=(given["outage_class"] or None) if from_history and model != DRAWN else None,
            ucap_mw=float(given["ucap_mw"]) if is_hourly else None,
            leave_out=tuple(given["leave_out"]) if from_history else (),
            ucap_factor=factor,
            notes=[CLASS_NOTE] if from_history and any(each.technologies for each in histories) else [],
            performance=model,
        )


class ResourceChoice(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Resource) -> str:
        return f"{obj.seller}: {obj.name}"


class HistoryForm(OptionsForm):
    name = forms.CharField(max_length=200)
    uploads = UploadsField(
        label="Files", help_text="One or several, up to 50 MB in all. They may be gzipped."
    )
    is_synthetic = forms.BooleanField(label="This is invented data, not a record", required=False)

    def __init__(self, *args: Any, kind: str, user: User, **kwargs: Any) -> None:
        super().__init__(*args, kind=kind, **kwargs)
        self.kind, self.user = kind, user
        if kind in UNIT_KINDS:
            resources = (
                Resource.objects.visible_to(user).select_related("seller").order_by("seller__name", "name")
            )
            self.fields["resource"] = ResourceChoice(resources, to_field_name="reference")
        elif user.is_seller:
            self.fields["seller"] = forms.ModelChoiceField(
                sellers_of(user), to_field_name="reference", empty_label=None
            )
        elif kind == HistoryKind.WEATHER:
            self.fields["zones"] = forms.MultipleChoiceField(
                label="Zones for which the monitor's runs use this station",
                choices=_zones,
                required=False,
                widget=forms.CheckboxSelectMultiple({"class": "compact"}),
                help_text="With none ticked, it serves every zone that has no station of its own.",
            )
        if kind == HistoryKind.OUTAGES:
            self.fields["icap_mw"] = mw_field(
                "Capacity of the whole unit", required=False, help_text="The one on file if blank."
            )
        self.order_fields(["name", "resource", "seller", "uploads"])

    def history(self) -> History:
        given, resource = self.cleaned_data, self.cleaned_data.get("resource")
        capacity = {"icap_mw": str(given.get("icap_mw") or resource.unit.icap_mw)} if resource else {}
        seller = resource.seller if resource else given.get("seller")
        return History(
            kind=self.kind,
            name=given["name"],
            seller=seller,
            is_shared=seller is None,
            unit=resource.reference if resource else "",
            zones=given.get("zones", []),
            is_synthetic=given["is_synthetic"],
            options=self.options() | capacity,
        )
