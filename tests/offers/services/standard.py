"""The standard case: a 100 MW combustion turbine in 2030/2031, whose default cap is $51.89."""

from decimal import Decimal

from offers.rules import DeliveryYear, Figure
from offers.rules.filing import Filing
from offers.services import parameter_versions, parameters, screening, terms
from tests.world import World, cost, fresh

FIGURES = {"net_eas": "10000", "ucap_factor": "0.6"}
# (1.10 × 1.03⁴ × 3,000,000 / 100 / 365 − 10,000 / 365) / 0.60 = $123.94
COSTS = {"aoml": cost(3_000_000), "escalation": {"data_year": "2026", "rate": "0.03"}}
_PARAMETERS = [
    ("cap_regime", "", "net_acr"),
    ("ucap_basis", "", "accredited"),
    ("cpqr_floor", "", "yes"),
    ("rate_net_cone", "", "rto"),
    ("stop_loss_basis", "", "bra_price"),
    ("rate_days", "", Decimal(365)),
    ("net_cone_icap", "RTO", Decimal(200)),
    ("default_gross_acr", "combustion_turbine", Decimal("58.53")),
    ("default_gross_acr", "coal", Decimal(100)),
    ("gross_cone", "combined_cycle", Decimal("607.77")),
    ("gross_cone", "hydro", None),
]


class Standard(World):
    YEAR = 2030

    def __init__(self):
        super().__init__()
        figures = [Figure(DeliveryYear(2030), *each, "The standard case") for each in _PARAMETERS]
        draft = parameter_versions.propose(figures=figures, summary="A test", by=self.admin)
        parameter_versions.publish(reason="A test.", version=draft.edit_version, by=self.admin)
        screening.rescreen_owed(100)
        self.case = self.ready(self.case)

    def ready(self, case, **figures):
        self.prepare(case, verified=False)
        return self.set_figures(case, **FIGURES | figures)

    def limits(self, case=None):
        """The cap and the floor, as text."""
        found = terms.limits_of(terms.offer_input(fresh(case or self.case), Filing()), parameters.current())
        return tuple(None if each.value is None else str(each.value) for each in (found.cap, found.floor))

    def cap(self, case=None):
        return self.limits(case)[0]

    def floor(self, case=None):
        return self.limits(case)[1]
