"""The seller's forms."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django import forms

from msoc_review.core.forms import ProseField, UploadsField, VersionField
from offers.forms.fields import figure_fields, mw_field, price_field
from offers.models import Auction, Case
from offers.rules import Block, CapBasis, Segment
from offers.rules.filing import Filing
from offers.rules.structure import MAX_BLOCKS
from offers.services import declarations, terms

SLOTS = [(segment, index) for segment in Segment for index in range(1, MAX_BLOCKS + 1)]


class BlockRow(NamedTuple):
    key: str
    position: int
    mw: forms.BoundField
    price: forms.BoundField


class OfferForm(forms.Form):
    version = VersionField()
    note = ProseField(label="Note to the reviewer", required=False, rows=2)

    def __init__(self, data: Any, *, case: Case, saved: Filing | None = None) -> None:
        self.saved = terms.working_filing(case) if saved is None else saved
        initial: dict[str, Any] = {
            "version": case.offer.edit_version,
            "note": self.saved.note,
            **self.saved.claims,
        }
        for segment in Segment:
            for index, block in enumerate((each for each in self.saved.blocks if each.segment is segment), 1):
                initial |= {f"{segment}_{index}_mw": block.mw, f"{segment}_{index}_price": block.price}
        super().__init__(data, initial=initial)
        claims = {
            name: field for name, field in figure_fields(case).items() if not terms.is_settled(case, name)
        }
        self._claim_names = list(claims)
        self.fields.update(claims)
        for segment, index in SLOTS:
            label = f"{segment.label} block {index}"
            self.fields[f"{segment}_{index}_mw"] = mw_field(f"{label} MW", required=False)
            self.fields[f"{segment}_{index}_price"] = price_field(f"{label} price", required=False)

    def overflows(self) -> bool:
        return any(
            sum(block.segment is segment for block in self.saved.blocks) > MAX_BLOCKS for segment in Segment
        )

    def claim_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self._claim_names]

    def segments(self) -> Iterator[tuple[Segment, list[BlockRow], bool]]:
        for segment in Segment:
            keys = [(f"{each}_{index}", index) for each, index in SLOTS if each is segment]
            rows = [BlockRow(key, index, self[f"{key}_mw"], self[f"{key}_price"]) for key, index in keys]
            yield segment, rows, any(row.mw.value() or row.price.value() for row in rows)

    def clean(self) -> None:
        for segment, index in SLOTS:
            mw, price = f"{segment}_{index}_mw", f"{segment}_{index}_price"
            for given, other, what in ((mw, price, "a price (0 for a price taker)"), (price, mw, "its MW")):
                if self.cleaned_data.get(given) is not None and self.cleaned_data.get(other, "") is None:
                    self.add_error(other, f"This block needs {what}.")

    def _values(self) -> dict[str, Any]:
        return self.cleaned_data if self.is_bound else dict(self.initial)

    def blocks(self) -> dict[str, Block]:
        """The rows that are complete, by their key. The live preview goes on while others are half typed."""
        values, found = self._values(), {}
        for segment, index in SLOTS:
            key = f"{segment}_{index}"
            if values.get(f"{key}_mw") is not None and values.get(f"{key}_price") is not None:
                found[key] = Block(values[f"{key}_mw"], values[f"{key}_price"], segment)
        return found

    def filing(self) -> Filing:
        values = self._values()
        # A claim that the monitor's figure has overtaken has no field, but stays as the seller made it.
        claims = {**self.saved.claims, **{name: values.get(name) for name in self._claim_names}}
        known = {name: value for name, value in claims.items() if value is not None}
        return Filing(tuple(self.blocks().values()), known, values.get("note", ""))


class ElectionForm(forms.Form):
    basis = forms.TypedChoiceField(label="Offer cap", coerce=CapBasis, widget=forms.RadioSelect)

    HELP = {
        CapBasis.DEFAULT: "Default cap: from the published figure for the technology. It needs no documents.",
        CapBasis.BRA_PRICE: "1.1 × the BRA clearing price of the resource's LDA.",
        CapBasis.NONE: "No election: from 2023/2024 the cap is then $0.00.",
    }

    def __init__(self, data: Any, *, auction: Auction) -> None:
        super().__init__(data, initial={"basis": CapBasis.DEFAULT.value})
        choices = [(basis.value, self.HELP[basis]) for basis in declarations.electable(auction)]
        self.fields["basis"].choices = choices  # type: ignore[attr-defined]


class DocumentForm(forms.Form):
    file = UploadsField(
        label="Files", help_text="Any format, up to 50 MB each. The monitor can read them at once."
    )
    description = forms.CharField(label="What it shows", max_length=200, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["file"].widget.attrs["data-one-by-one"] = True
