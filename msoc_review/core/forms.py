"""Form fields that read numbers as people type them, with the same parser as uploaded sheets."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any, cast

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.forms.renderers import TemplatesSetting
from django.http import QueryDict

from msoc_review.core.errors import Conflict, Misfit, Refusal
from msoc_review.core.files import MAX_UPLOAD_BYTES, MAX_UPLOAD_MB
from msoc_review.tables.values import BadValue, parse_fraction, parse_number


class FormRenderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


def typed(value: Decimal, least_places: int = 0) -> str:
    """A stored number as one would type it, without the database's padding."""
    whole, _, decimals = f"{value:f}".partition(".")
    decimals = decimals.rstrip("0").ljust(least_places, "0")
    return f"{whole}.{decimals}" if decimals else whole


class NumberField(forms.Field):
    """Takes `$1,234.50` and `(7,937)`. Extra decimals are refused, never rounded away."""

    def __init__(
        self,
        *,
        minimum: Decimal | int = 0,
        maximum: Decimal | int,
        places: int = 2,
        unit: str = "",
        **kwargs: Any,
    ) -> None:
        self.minimum, self.maximum, self.places, self.unit = minimum, maximum, places, unit
        attrs = {"class": "num", "autocomplete": "off"}
        if minimum >= 0:  # A phone's decimal keypad has no minus sign.
            attrs["inputmode"] = "decimal"
        super().__init__(widget=forms.TextInput(attrs), **kwargs)

    def parse(self, text: str) -> Decimal:
        return parse_number(text)

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, Decimal):
            text = typed(value, 2 if self.unit.startswith("$/MW-day") else 0)
            return f"{Decimal(text):,f}" if self.unit.startswith("$") else text
        return value

    def to_python(self, value: Any) -> Decimal | None:
        text = "" if value is None else str(value).strip()
        if not text:
            return None
        try:
            number = self.parse(text)
        except BadValue as error:
            raise forms.ValidationError(str(error)) from error
        if not self.minimum <= number <= self.maximum:
            raise forms.ValidationError(f"Enter a value from {self.minimum:,} to {self.maximum:,}.")
        if number != round(number, self.places):
            allowed = f"at most {self.places} decimal places" if self.places else "a whole number"
            raise forms.ValidationError(f"Use {allowed}.")
        return number


class FractionField(NumberField):
    """Takes `0.06` or `6%`."""

    def __init__(self, *, maximum: Decimal | int = 1, places: int = 6, **kwargs: Any) -> None:
        super().__init__(maximum=maximum, places=places, **kwargs)
        self.widget.attrs.pop("inputmode", None)

    def parse(self, text: str) -> Decimal:
        return parse_fraction(text, maximum=Decimal(self.maximum).to_integral_value("ROUND_CEILING"))


class PercentField(FractionField):
    """A fraction that is shown as a percentage."""

    def prepare_value(self, value: Any) -> Any:
        return f"{typed(value * 100)}%" if isinstance(value, Decimal) else value


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date", "min": "2000-01-01", "max": "2099-12-31"}, format="%Y-%m-%d")
    input_formats = ["%Y-%m-%d"]

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and not 2000 <= value.year < 2100:
            raise forms.ValidationError("Enter a date between 2000 and 2099.")


class ProseField(forms.CharField):
    def __init__(self, *, rows: int = 4, max_length: int = 10_000, **kwargs: Any) -> None:
        super().__init__(widget=forms.Textarea({"rows": rows}), max_length=max_length, **kwargs)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


class YesNoField(forms.TypedChoiceField):
    def __init__(self, **kwargs: Any) -> None:
        choices = [("no", "No"), ("yes", "Yes")]
        super().__init__(
            choices=choices, coerce=lambda word: word == "yes", widget=forms.RadioSelect, **kwargs
        )


class UploadField(forms.FileField):
    widget = forms.FileInput({"data-max-mb": MAX_UPLOAD_MB})

    def validate(self, value: "UploadedFile[bytes] | None") -> None:
        super().validate(value)
        if value and value.size and value.size > MAX_UPLOAD_BYTES:
            raise forms.ValidationError(f"The file is larger than the limit of {MAX_UPLOAD_MB} MB.")


class _SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class UploadsField(UploadField):
    widget = _SeveralFiles({"data-max-mb": MAX_UPLOAD_MB})

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [clean_one(each) for each in data or [None]]


class VersionField(forms.IntegerField):
    """Which state of a record the form was filled in from."""

    widget = forms.HiddenInput


def problems_of(form: forms.BaseForm) -> dict[str, str]:
    """For a live preview: each faulty field's first error, with its label."""
    return {
        name: f"{form[name].label}: {errors[0]}"
        for name, errors in form.errors.items()
        if name in form.fields
    }


def _differing_from_stored(form: forms.BaseForm) -> list[str]:
    """A form's initial values are read afresh with each request, so they hold the other person's save."""
    stored = [
        (field, field.field.prepare_value(field.initial)) for field in form.visible_fields() if field.initial
    ]
    return [f"{field.label} ({str(value)[:60]})" for field, value in stored if str(value) != str(field.data)]


@contextmanager
def refusals_on(form: forms.BaseForm) -> Iterator[None]:
    """Show a service's refusal on the form, which keeps what was typed."""
    try:
        yield
    except Refusal as refusal:
        field = refusal.field if isinstance(refusal, Misfit) and refusal.field in form.fields else None
        form.add_error(field, str(refusal))
        if isinstance(refusal, Conflict) and refusal.current_version is not None:
            # The user has now been told, so their next save goes through.
            if replaced := _differing_from_stored(form):
                form.add_error(
                    None, f"Saving again would replace what is now stored for: {'; '.join(replaced)}."
                )
            data = cast(QueryDict, form.data).copy()
            data[form.add_prefix("version")] = str(refusal.current_version)
            form.data = data
