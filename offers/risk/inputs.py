"""What a case's run is given unless someone chooses otherwise."""

import secrets
from decimal import Decimal
from functools import cache

from django.db.models import Q

from msoc_review.core.errors import Refusal
from msoc_review.core.templatetags.ui import money, number
from offers.models import Case
from offers.rules import Technology
from offers.rules.simulation_inputs import areas_of, outage_class_of
from offers.services import parameters
from offers.services.assumptions import Assumed, factor_of
from simulations.engine import BadInput, Settings, running_output
from simulations.models import UNIT_KINDS, History, HistoryKind
from simulations.recipe import DRAWN, Recipe, Source

PROVISIONAL_NOTE = "The rates come from provisional parameters."
CLASS_NOTE = "The monitor's class profile stands in for the unit's own record."
NO_RECORD = "the unit's hourly output or outage record, or a class profile, since it has no class curve"


def new_seed() -> int:
    return secrets.randbelow(10**9)


def assumed_price_note(price: Decimal | None) -> str:
    return f"The stop-loss was filled in with an assumed BRA price of {money(price)}."


def record_notes(record: History | None, case: Case) -> list[str]:
    """A seller could raise its CPQR by the record's period, or by a capacity that deepens every derate."""
    if record is None or record.kind not in UNIT_KINDS or record.technologies:
        return []
    notes, options = [], record.options
    if record.created_by.is_seller:
        period = f", for {options['first_day']} to {options['last_day']}" if options.get("first_day") else ""
        notes.append(f"The unit's record is as the seller uploaded it{period}.")
    stated = options.get("icap_mw")
    if record.kind == HistoryKind.OUTAGES and stated and Decimal(stated) != case.unit_mw:
        notes.append(
            f"The record's derates are measured against {number(Decimal(stated))} MW, "
            f"but the unit has {number(case.unit_mw)} MW."
        )
    return notes


def ucap_behind(record: History | None, case: Case, factor: Decimal) -> Decimal:
    """What hourly output is measured against. A class's is that of its own plant, at the unit's factor."""
    capacity = record.options.get("icap_mw") if record and record.technologies else None
    return Decimal(capacity or case.unit_mw) * factor


def _model(record: History | None, assumed: Assumed) -> str:
    return DRAWN if record and record.kind == HistoryKind.OUTPUT else assumed.stored.performance


class UsualInputs:
    """The monitor's choices for any case. Made once for a whole fleet, so that it asks the database once."""

    def __init__(self, *, seller_id: int | None = None, assumed: Assumed | None = None) -> None:
        own = Q(kind__in=UNIT_KINDS) if seller_id is None else Q(kind__in=UNIT_KINDS, seller=seller_id)
        usable = History.objects.usable().filter(Q(is_shared=True) | own)
        self._newest_first = list(usable.select_related("created_by").defer("report"))
        self._of_unit = {each.unit: each for each in reversed(self._newest_first) if each.unit}
        self._of_class = {name: each for each in reversed(self._newest_first) for name in each.technologies}
        self.parameters = parameters.current()
        self.assumed = cache(lambda auction: assumed or Assumed(auction))

    def weather(self, zone: str) -> History | None:
        stations = [each for each in self._newest_first if each.kind == HistoryKind.WEATHER]
        named = [each for each in stations if zone in each.zones]
        return next(iter(named or [each for each in stations if not each.zones]), None)

    def emergencies(self) -> History | None:
        return next((each for each in self._newest_first if each.kind == HistoryKind.EMERGENCIES), None)

    def unit_record(self, case: Case) -> History | None:
        """Its own, or else the class profile of its technology."""
        return self._of_unit.get(case.resource.reference) or self._of_class.get(case.technology)

    def needs(self, case: Case, estimate: Decimal | None = None) -> list[str]:
        """What must be on file before the case can be simulated."""
        assumed, record = self.assumed(case.auction), self.unit_record(case)
        rates, technology = assumed.rates(case.place), Technology(case.technology)
        uses_factor = _model(record, assumed) != "slides"
        lacking = {
            f"a shared weather history for zone {case.zone}": self.weather(case.zone) is None,
            "a shared emergency log": self.emergencies() is None,
            NO_RECORD: not (record or outage_class_of(technology)),
            "a UCAP factor": uses_factor and factor_of(case, estimate) is None,
            rates.wanted: rates.charge_rate is None,
        }
        return [what for what, is_missing in lacking.items() if is_missing]

    def recipe(self, case: Case, seed: int, estimate: Decimal | None = None) -> Recipe | Refusal:
        """On the auction's assumptions; or the reason that there can be none."""
        if missing := self.needs(case, estimate):
            return Refusal(f"The simulation needs {'; '.join(missing)}.")
        assumed, factor = self.assumed(case.auction), factor_of(case, estimate)
        rates, price = assumed.rates(case.place), assumed.bra_price(case.place)
        weather, emergencies, record = self.weather(case.zone), self.emergencies(), self.unit_record(case)
        model = _model(record, assumed)
        assert rates.charge_rate is not None
        assert rates.rate_days is not None
        notes = {
            "No stop-loss was applied, because the BRA price that sets it is not on file.": rates.stop_loss
            is None,
            assumed_price_note(price): price is not None and rates.stop_loss is not None,
            PROVISIONAL_NOTE: rates.is_provisional,
            CLASS_NOTE: record and record.technologies,
        }
        ucap_factor = float(factor) if factor else None
        try:
            settings = Settings(
                charge_rate=float(rates.charge_rate),
                stop_loss=None if rates.stop_loss is None else float(rates.stop_loss),
                rate_days=int(rates.rate_days),
                available_output=1 if model == DRAWN else running_output(model, ucap_factor),
                seed=seed,
            )
        except BadInput as error:
            return Refusal(" ".join(error.problems.values()))
        return Recipe(
            assumed.applied_to(settings),
            {each.kind: Source.of(each) for each in (weather, emergencies, record) if each},
            zone=case.zone,
            areas=tuple(sorted(areas_of(self.parameters, case.zone, case.lda))),
            outage_class=None if model == DRAWN else outage_class_of(Technology(case.technology)),
            ucap_mw=float(ucap_behind(record, case, factor)) if factor and model == DRAWN else None,
            leave_out=assumed.leave_out,
            ucap_factor=ucap_factor,
            notes=[*(note for note, applies in notes.items() if applies), *record_notes(record, case)],
            performance=model,
        )
