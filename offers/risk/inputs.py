"""What a case's run is given unless someone chooses otherwise."""

import secrets
from decimal import Decimal
from functools import cache

from django.db.models import Q

from msoc_review.core.errors import Refusal
from offers.models import Case
from offers.rules import Technology
from offers.rules.simulation_inputs import areas_of, outage_class_of, rates_for
from offers.services import parameters
from simulations.engine import BadInput, Settings
from simulations.models import UNIT_KINDS, History, HistoryKind
from simulations.recipe import Recipe, Source

PROVISIONAL_NOTE = "The rates come from provisional parameters."


def new_seed() -> int:
    return secrets.randbelow(10**9)


def factor_of(case: Case, estimate: Decimal | None = None) -> Decimal | None:
    return case.ucap_factor or (estimate if case.eford is None else 1 - case.eford)


class UsualInputs:
    """The monitor's choices for any case. Made once for a whole fleet, so that it asks the database once."""

    def __init__(self, *, seller_id: int | None = None) -> None:
        own = Q(kind__in=UNIT_KINDS) if seller_id is None else Q(kind__in=UNIT_KINDS, seller=seller_id)
        self._newest_first = list(History.objects.usable().filter(Q(is_shared=True) | own).defer("report"))
        self._of_unit = {each.unit: each for each in reversed(self._newest_first) if each.unit}
        self.parameters = figures = parameters.current()
        self.rates = cache(lambda year, zone: rates_for(figures, year, zone))

    def weather(self, zone: str) -> History | None:
        stations = [each for each in self._newest_first if each.kind == HistoryKind.WEATHER]
        named = [each for each in stations if zone in each.zones]
        return next(iter(named or [each for each in stations if not each.zones]), None)

    def emergencies(self) -> History | None:
        return next((each for each in self._newest_first if each.kind == HistoryKind.EMERGENCIES), None)

    def unit_record(self, case: Case) -> History | None:
        return self._of_unit.get(case.resource.reference)

    def recipe(self, case: Case, seed: int, estimate: Decimal | None = None) -> Recipe | Refusal:
        """Or the reason that there can be none."""
        rates, factor = self.rates(case.auction.delivery_year, case.place), factor_of(case, estimate)
        weather, emergencies, record = self.weather(case.zone), self.emergencies(), self.unit_record(case)
        outage_class = outage_class_of(Technology(case.technology))
        draws_output = record is not None and record.kind == HistoryKind.OUTPUT
        lacking = {
            f"a shared weather history for zone {case.zone}": weather is None,
            "a shared emergency log": emergencies is None,
            "the unit's hourly output or outage record, since its technology has no class curve": not (
                record or outage_class
            ),
            "a UCAP factor": draws_output and factor is None,
            rates.wanted: rates.charge_rate is None,
        }
        if missing := [what for what, is_missing in lacking.items() if is_missing]:
            return Refusal(f"The simulation needs {'; '.join(missing)}.")
        assert rates.charge_rate is not None
        assert rates.rate_days is not None
        notes = {
            "No stop-loss was applied, because the BRA price that sets it is not on file.": rates.stop_loss
            is None,
            PROVISIONAL_NOTE: rates.is_provisional,
            "With no UCAP factor on file, a running unit is taken to deliver its UCAP.": factor is None,
        }
        try:
            settings = Settings(
                charge_rate=float(rates.charge_rate),
                stop_loss=None if rates.stop_loss is None else float(rates.stop_loss),
                rate_days=int(rates.rate_days),
                available_output=1 / float(factor) if factor and not draws_output else 1,
                seed=seed,
            )
        except BadInput as error:
            return Refusal(" ".join(error.problems.values()))
        return Recipe(
            settings,
            {each.kind: Source.of(each) for each in (weather, emergencies, record) if each},
            zone=case.zone,
            areas=tuple(sorted(areas_of(self.parameters, case.zone, case.lda))),
            outage_class=None if draws_output else outage_class,
            ucap_mw=float(case.unit_mw * factor) if factor and draws_output else None,
            ucap_factor=float(factor) if factor else None,
            notes=[note for note, applies in notes.items() if applies],
        )
