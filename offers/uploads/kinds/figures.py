"""The monitor's net revenues, UCAP factors and floors, for one auction."""

from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import replace
from decimal import Decimal
from typing import Any

from msoc_review.accounts.access import MONITOR
from msoc_review.core.errors import Misfit
from msoc_review.core.forms import typed
from msoc_review.tables.columns import Column
from msoc_review.tables.reader import Row
from offers.models import Case
from offers.rules.calendar import Deadline
from offers.rules.filing import Filing
from offers.rules.money import dollars
from offers.services import declarations, monitor, parameters, screening, sheets, terms
from offers.services.cases import in_batches
from offers.sheets.offer_columns import offer_columns
from offers.uploads.kinds import elections
from offers.uploads.kinds.base import CHANGED, NEW, UNCHANGED, CaseImporter, Item
from offers.uploads.kinds.changes import described

_YEAR_HEADINGS = ("{}", "{} net E&AS", "net E&AS revenue {}", "net revenue {}", "{} net revenue")
_RATIOS = ("ucap_factor", "eford", "class_rating")


class FigureImporter(CaseImporter):
    roles = MONITOR
    needs_auction = True
    purpose = "Positions, net revenues, UCAP factors and posted floors, for every resource in an auction."
    places = dict.fromkeys(sheets.FIGURE_FIELDS, 2) | dict.fromkeys(_RATIOS, 6) | {"position_mw": 3}
    notes = (
        "One row for each resource. A blank cell leaves the stored figure as it is.",
        "Give all three years of net revenue, or one figure in net_eas, which overrides their mean.",
    )
    help = {
        "mopr_floor": "A posted floor. It replaces the default one for a resource that is subject to MOPR.",
        "position_mw": "What the resource may offer in this auction. It can be 0.",
        "cap_basis": elections.HELP,
    }

    def _years(self) -> dict[str, str]:
        assert self.auction
        return sheets.revenue_columns(self.auction)

    def columns(self) -> list[Column]:
        known = {column.name: column for column in offer_columns(self.parameters)}
        years = [
            replace(known["net_eas"], name=name, aliases=tuple(each.format(year) for each in _YEAR_HEADINGS))
            for name, year in self._years().items()
        ]
        known["position_mw"] = replace(
            known["icap_mw"], name="position_mw", aliases=("position",), required=False
        )
        figures = [known[name] for name in sheets.FIGURE_FIELDS]
        return [*self.case_columns(), *years, *figures, known["cap_basis"]]

    def places_of(self, column: str) -> int | None:
        return super().places_of("net_eas" if column.startswith("net_eas_") else column)

    def stored_rows(self) -> Iterator[Mapping[str, Any]]:
        return sheets.figure_rows(self.cases())

    def _plan(self, data: bytes) -> Iterator[Item]:
        assert self.auction
        rows, seen = self.read_cases(data), dict[int, Row]()
        self._changes: list[tuple[Case, dict[str, monitor.Figure]]] = []
        self._electing: list[Case] = []
        uses_eford = parameters.rule(self.auction.delivery_year, "ucap_basis") == "eford"
        for done, (case, (row, values)) in enumerate(rows):
            self.progress(done / len(rows))
            if self.is_repeat(seen, case.pk, Row(row, values)):
                continue
            before = sheets.figures_of(case)
            changed = {name: values[name] for name in before if values[name] not in (None, before[name])}
            if "eford" in changed and not uses_eford:
                self.refuse(
                    f"EFORd does not convert to UCAP in {self.auction.delivery_year}. Give ucap_factor.",
                    row,
                    "eford",
                )
            figures: dict[str, monitor.Figure] = {
                sheets.FIGURE_FIELDS[name]: value
                for name, value in changed.items()
                if name in sheets.FIGURE_FIELDS
            }
            if changed.keys() & self._years().keys():
                figures["net_eas_years"] = self._history(row, before | changed)
                if (before | changed)["net_eas"] is not None:
                    self.warn("This figure applies, and not the mean of the three years.", row, "net_eas")
            try:
                monitor.require_fit(case, figures)
            except Misfit as misfit:
                self.refuse(str(misfit), row, "position_mw")
            if "position_mw" in changed and case.is_late_for(Deadline.OFFER):
                self.warn(
                    "The window has closed, so this changes how many MW are withheld.", row, "position_mw"
                )
            if changed:
                self._changes.append((case, figures))
            if election := elections.take(self, case, values["cap_basis"], row):
                self._electing.append(case)
            had = any(
                each is not None for name, each in before.items() if name != "position_mw" or name in changed
            )
            after = copy(case)
            vars(after).update(monitor.as_fields(figures))
            is_moved = bool(changed or election) and not self.errors
            limits = self._limits(after) if is_moved else ""
            yield self.item(
                row,
                case,
                UNCHANGED if not (changed or election) else CHANGED if had else NEW,
                " ".join(filter(None, [limits, described(before, changed), election])),
                verdict=self._verdict(after) if is_moved else case.offer.outcome,
                replaces=case.figures_version,
            )

    def _history(self, row: int, values: Mapping[str, Decimal | None]) -> dict[str, str]:
        for name in self._years():
            if values[name] is None:
                self.refuse("The mean needs all three years.", row, name)
        return {
            year: typed(value) for name, year in self._years().items() if (value := values[name]) is not None
        }

    def _limits(self, after: Case) -> str:
        limits = terms.limits_of(terms.offer_input(after, Filing()), self.parameters)
        named = {"cap": limits.cap.value, "floor": limits.floor.value}
        known = [f"a {name} of {dollars(value)}" for name, value in named.items() if value is not None]
        return f"Gives {' and '.join(known)}." if known else ""

    def _verdict(self, after: Case) -> str:
        """The standing offer's, once these figures apply."""
        if not after.offer.stands:
            return after.offer.outcome
        return screening.screen(after, terms.submitted_filing(after), self.parameters).outcome

    def apply(self, source: str) -> None:
        cases = list({*(case for case, _ in self._changes), *self._electing})
        self.hold(cases)
        monitor.store_figures(self._changes, self.user, f" from {source}")
        declarations.store_elections(self._electing, self.user, f" from {source}")
        for pks in in_batches(cases):
            screening.rescreen_later(Case.objects.filter(pk__in=pks), "The monitor's figures changed")
