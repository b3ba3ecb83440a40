"""Random offers and claims. Two drawn from the same `shape` differ only in their figures."""

from dataclasses import replace
from decimal import Decimal
from random import Random

from offers.parameters import shipped
from offers.rules import DeliveryYear
from offers.rules.requests.changes import Change
from offers.rules.requests.claims import Claim
from offers.rules.requests.lines import Method
from offers.rules.requests.valuation import Terms
from tests.offers.rules.cases import offer

YEARS = [2018, 2019, 2020]


def drawer(seed):
    figures = Random(seed)

    def draw(low, high, places=2):
        return str(round(Decimal(figures.uniform(low, high)), places))

    return draw


def random_offer(shape, seed):
    pick, draw = Random(shape).choice, drawer(f"{shape} {seed}")

    def maybe(low, high):
        return pick([None, draw(low, high), draw(low, high)])

    year = pick([2021, 2023, 2023, 2025, 2026, 2026])
    factor = pick(["eford", "ucap_factor"]) if year < 2025 else "ucap_factor"
    drawn = offer(
        year=year,
        zone=pick(["PECO", "AEP", "BGE", "COMED"]),
        technology=pick(["combustion_turbine", "combined_cycle", "coal", "battery", "nuclear_single"]),
        auction="IA3",
        cap_basis=pick(["none", "default", "opportunity_cost", "bra_price", *["unit_specific"] * 6]),
        mopr=pick(["no", "no", "cleared", "new_entry"]),
        **{"eford": None} | {factor: draw(0.05, 0.9, 4)},
        gross_acr=draw(0, 400),
        net_eas=draw(-20000, 150000),
        zonal_eas=draw(0, 190000),
        class_rating=draw(0.1, 1),
        opportunity_cost=draw(0, 400),
        cpqr=pick([None, None, None, draw(-10, 50)]),
        risk_premium=maybe(0, 10),
        expected_performance=maybe(0, 1.2),
        balancing_ratio=draw(0.5, 1),
        expected_hours=draw(0, 150),
        bonus_ratio=maybe(0, 1),
        committed_floor=maybe(0, 200),
    )
    return replace(drawn, resource=f"Unit {shape}")


def random_request(shape, seed):
    """The claim, the monitor's changes and the terms; and the figures that were drawn, by their labels."""
    pick, draw, inputs = Random(shape).choice, drawer(f"{shape} {seed}"), {}

    def put(label, *limits):
        return inputs.setdefault(label, draw(*limits))

    def cost(label):
        return {"total": put(f"{label}, total", 0, 9e6), "avoidable": put(f"{label}, avoidable share", 0, 1)}

    def project(name, first_year, years):
        investment = put(f"APIR: {name}, investment", 1e4, 2e7)
        return {"name": name, "investment": investment, "first_year": first_year, "recovery_years": years}

    year = [2023, 2026, 2021][shape % 3]
    if shape % 2:
        cpqr = {"basis": "insurance", "premium": put("Insurance premium", 0, 9e5)}
    else:
        cpqr = {
            "basis": "formula",
            "expected_performance": put("Expected performance", 0.3, 0.9),
            "balancing_ratio": put("Expected balancing ratio", 0.5, 1),
            "expected_hours": put("Expected assessment hours", 0, 150),
            "bonus_ratio": put("Bonus rate as a share of the charge rate", 0, 1),
        }
    lines = {
        "aoml": cost("AOML: operations and maintenance labor"),
        "arpir": cost("ARPIR: refunding investment reimbursements"),
        "plant_ame": cost("Plant AME: maintenance other than labor"),
        "plant": {
            "part": put("The unit's part of the plant", 1, 90),
            "whole": put("The whole plant", 90, 900),
        },
        "escalation": {
            "data_year": put("Year of the cost data", 2015, 2021, 0),
            "rate": put("Yearly inflation", -0.02, 0.09, 4),
        },
        "project_1": project("Rotor", "2021/2022", "10"),
        "project_2": project("Stack", pick(["2022/2023", "2023/2024"]), pick(["5", "20", "30"])),
        "bilateral": {"amount": put("Bilateral revenue", 0, 9000)},
        "cpqr": cpqr,
    }
    if year == 2026:
        lines["block_2"] = {"mw": "20", "added_cpqr": put("Added CPQR of block 2", 0, 30)}
    struck = pick(["project_1", "arpir", "bilateral", "block_2" if year == 2026 else "aoml"])
    resource = offer(
        year=year,
        eford=None,
        ucap_factor=put("UCAP factor", 0.3, 1, 4),
        net_eas=put("Net E&AS revenue", 0, 190000 if shape == 1 else 9000),
    )
    debt = [shipped().get(DeliveryYear(start), "debt_rate") for start in (2022, 2023)]
    debt = [
        replace(each, value=Decimal(put(f"Interest on debt in the CRF, {each.delivery_year}", 0.02, 0.1, 4)))
        for each in debt
    ]
    claim = Claim(Method.FLOOR_ACR if shape % 6 == 3 else Method.ACR, lines)
    return (
        claim,
        {struck: Change(None, "Unsupported")},
        Terms(resource, shipped().overridden_by(debt), YEARS),
        inputs,
    )
