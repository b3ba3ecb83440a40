from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from offers.parameters import shipped
from offers.rules import DeliveryYear, Determined
from offers.rules.money import round_half_up, to_cents
from offers.rules.records import to_record
from offers.rules.requests.apir import Project, apir, crf, equivalent_investment, recovery_for_age
from offers.rules.requests.changes import Change, differences
from offers.rules.requests.checklist import checklist
from offers.rules.requests.checks import Background, run_checks
from offers.rules.requests.claims import Claim
from offers.rules.requests.comparison import compare
from offers.rules.requests.lines import COSTS, LINES, Method
from offers.rules.requests.results import StoredValuation
from offers.rules.requests.schedules import with_caps
from offers.rules.requests.valuation import Terms, value_claim
from offers.rules.worksheet import Worksheet
from tests.offers.rules.cases import offer
from tests.world import CLAIM, cost

MONITORS_PROJECTS = [
    Project(f"Project {year}", Decimal(investment), DeliveryYear(year), 5)
    for investment, year in [(750_000, 2021), (1_000_000, 2022), (1_250_000, 2022), (500_000, 2023)]
]
QUOTE = {"basis": "insurance", "premium": "172020"}  # $5 a day on 94 UCAP MW for 366 days
IN_2026 = {"year": 2026, "eford": None, "ucap_factor": "0.5"}


def terms(**changes):
    return Terms(offer(**changes), shipped(), [2018, 2019, 2020])


def project(investment, first_year, years, name="Upgrade"):
    return {
        "name": name,
        "investment": str(investment),
        "first_year": str(first_year),
        "recovery_years": str(years),
    }


def limits(lines, method=Method.ACR, **changes):
    return [str(each.limit.value) for each in value_claim(Claim(method, lines), terms(**changes)).tranches]


@pytest.mark.parametrize(
    ("start", "yearly", "daily"),
    [
        (2021, 272_250, "7.46"),
        (2022, 825_375, "22.61"),
        (2023, 954_533, "26.08"),
        (2024, 954_533, "26.15"),
        (2025, 954_533, "26.15"),
        (2026, 682_283, "18.69"),
        (2027, 129_159, "3.53"),
    ],
)
def test_the_monitors_apir_table(start, yearly, daily):
    assert (
        round_half_up(apir(Worksheet(shipped(), DeliveryYear(start)), MONITORS_PROJECTS, "").value, 0)
        == yearly
    )
    lines = {
        f"project_{n}": project(each.investment, each.first_year, 5)
        for n, each in enumerate(MONITORS_PROJECTS, 1)
    }
    steps = value_claim(Claim(Method.FLOOR_ACR, lines), terms(year=start)).tranches[0].limit.steps
    assert to_cents(next(step.value for step in steps if step.label == "Gross ACR")) == Decimal(daily)


def test_the_single_equivalent_investment():
    assert equivalent_investment(shipped(), DeliveryYear(2023), MONITORS_PROJECTS, 5).value == Decimal(
        "3695193.31"
    )


def test_a_crf_without_its_inputs_is_not_guessed():
    assert [round(crf(shipped(), DeliveryYear(year), 5).value, 3) for year in (2015, 2022, 2023)] == [
        Decimal("0.363"),
        Decimal("0.246"),
        Decimal("0.258"),
    ]
    assert "cost_of_equity" in " ".join(crf(shipped(), DeliveryYear(2026), 5).missing)
    assert crf(shipped(), DeliveryYear(2021), 7).value is None


def test_recovery_periods_by_age():
    ages = [0, 5, 6, 10, 11, 25, 26, 60]
    assert [recovery_for_age(shipped(), DeliveryYear(2023), age) for age in ages] == [
        30,
        30,
        25,
        25,
        20,
        10,
        5,
        5,
    ]


@pytest.mark.parametrize(
    ("lines", "method", "changes", "expected"),
    [
        (CLAIM, Method.ACR, {}, ["76.22"]),
        # (110 × 1.03² − 38.3562) / 0.94
        ({**CLAIM, "escalation": {"data_year": "2021", "rate": "0.03"}}, Method.ACR, {}, ["83.34"]),
        # ARPIR takes no adder: (110 + 10 − 38.3562) / 0.94
        ({**CLAIM, "arpir": cost(366_000)}, Method.ACR, {}, ["86.86"]),
        # Nor does a floor: (100 − 38.3562) / 0.94
        (CLAIM, Method.FLOOR_ACR, {}, ["65.58"]),
        ({**CLAIM, "cpqr": QUOTE}, Method.ACR, {}, ["81.22"]),
        ({**CLAIM, "cpqr": {"basis": "simulation", "amount": "-4.08"}}, Method.ACR, {}, ["72.14"]),
        # 276.68 / 30 × 7 × 0.15 + 2 = 11.6838
        (
            {
                **CLAIM,
                "cpqr": {
                    "basis": "formula",
                    "expected_performance": "0.7",
                    "balancing_ratio": "0.85",
                    "expected_hours": "7",
                    "risk_premium": "2",
                },
            },
            Method.ACR,
            {},
            ["87.90"],
        ),
        # The mean is 7,300, or $20 a day.
        (
            {**CLAIM, "revenue": {"basis": "history", "year_1": "-100", "year_2": "2000", "year_3": "20000"}},
            Method.ACR,
            {},
            ["95.74"],
        ),
        # The monitor's factor is used, not the seller's estimate.
        ({**CLAIM, "factor": {"ucap_factor": "0.1"}}, Method.ACR, {}, ["76.22"]),
        ({"price": {"amount": "140"}}, Method.OPPORTUNITY_COST, {}, ["140.00"]),
        (
            {"cpqr": {"basis": "simulation", "amount": "15"}, "block_2": {"mw": "20", "added_cpqr": "6"}},
            Method.CPQR_ALONE,
            IN_2026,
            ["15.00", "21.00"],
        ),
        (
            {**CLAIM, "cpqr": {"basis": "simulation", "amount": "15"}},
            Method.ACR,
            {**IN_2026, "net_eas": "90000"},
            ["15.00"],
        ),
        (CLAIM, Method.ACR, {"year": 2021, "zone": "AEP"}, ["237.56"]),
    ],
)
def test_what_a_claim_comes_to(lines, method, changes, expected):
    assert limits(lines, method, **changes) == expected


def compared(lines, changes, filed_under=None):
    claim = Claim(Method.ACR, lines)
    filed = StoredValuation.of(value_claim(claim, filed_under or terms()))
    return to_record(compare(claim, filed, changes, terms()))


def test_each_change_is_credited_with_its_effect():
    record = compared(
        {**CLAIM, "cpqr": QUOTE}, {"cpqr": Change(None, "Energy risk."), "ame": Change(None, "Major.")}
    )
    assert [(row["line"][:4], row["effects"]) for row in record["rows"] if row["effects"]] == [
        ("AME:", ["-21.11"]),
        ("CPQR", ["-5.00"]),
    ]
    assert record["totals"] == [
        {"number": 1, "requested": "81.22", "determined": "55.11", "difference": "-26.11"}
    ]


def test_a_change_in_the_monitors_own_figures_is_shown_as_a_part():
    first = compared(CLAIM, {}, filed_under=terms(eford="0.5"))["rows"][0]
    assert (first["line"], first["sellers"], first["monitors"], first["effects"]) == (
        "The monitor's UCAP factor",
        "0.5",
        "0.94",
        ["-67.07"],
    )  # From $143.29


def test_the_monitors_first_factor_is_set_against_the_sellers_estimate():
    claim = {**CLAIM, "factor": {"ucap_factor": "0.5"}}
    first = compared(claim, {}, filed_under=terms(eford=None))["rows"][0]
    assert (first["sellers"], first["monitors"], first["effects"]) == ("0.5 (estimated)", "0.94", ["-67.07"])


@pytest.mark.parametrize("change", [{"basis": "monitor"}, None])
@pytest.mark.parametrize(
    ("figures", "shown"),
    [
        ({"net_eas": Decimal(14000)}, "$14,000.00/MW-year"),
        ({"net_eas": None, "net_eas_years": ((2019, Decimal(900)), (2020, Decimal(101)))}, "$500.50/MW-year"),
        ({"net_eas": None}, "not entered"),
    ],
)
def test_the_monitors_revenue_is_shown_with_its_number(change, figures, shown):
    claim = Claim(Method.ACR, {**CLAIM, "revenue": {"basis": "projected", "projected": "6350"}})
    given = terms()._replace(resource=replace(offer(), **figures))
    filed = StoredValuation.of(value_claim(claim, given))
    row = compare(claim, filed, {"revenue": Change(change, "Ours.")}, given).rows[-1]
    assert row.monitors == f"The monitor's figure: {shown}"
    assert "$6,350" in row.sellers


cost_lines = st.builds(cost, st.integers(0, 3_000_000), st.decimals(0, 1, places=2).map(str))
cost_keys = st.sampled_from([line.key for line in COSTS])


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    st.dictionaries(cost_keys, cost_lines), st.dictionaries(cost_keys, st.none() | cost_lines), st.booleans()
)
def test_the_parts_add_up_to_the_difference(lines, edits, strike_escalation):
    claim = {
        **lines,
        "escalation": {"data_year": "2020", "rate": "0.0259"},
        "cpqr": QUOTE,
        "block_2": {"mw": "5", "added_cpqr": "3"},
    }
    changes = {key: Change(values, "Why") for key, values in edits.items()}
    changes |= (
        {"escalation": Change(None, "Why"), "block_2": Change(None, "Why")} if strike_escalation else {}
    )
    record = compared(claim, changes, filed_under=terms(eford="0.07"))
    for index, total in enumerate(record["totals"]):
        parts = sum(Decimal(row["effects"][index]) for row in record["rows"] if row["effects"])
        assert parts == Decimal(total["determined"]) - Decimal(total["requested"])


def test_blocks_take_the_lowest_cap_among_the_megawatts_they_span():
    caps = [(Decimal(80), Determined(Decimal(15), "")), (Decimal(20), Determined(Decimal(21), ""))]

    def given_caps(*blocks):
        return [block.determined_cap.value for block in with_caps(offer(*blocks).blocks, caps)]

    assert given_caps(("20", "21"), ("80", "15")) == [21, 15]
    assert given_caps(("0.1", "1"), ("99.9", "21")) == [15, 15]
    assert given_caps(("80", "1"), ("20", "21", "summer"), ("20", "21", "winter")) == [15, 21, 21]


def flagged(lines, documented=tuple(LINES), **background):
    claim = Claim(Method.ACR, {**CLAIM, "aoml": cost(1_200_000), **lines})
    return {
        (flag.code, flag.line) for flag in run_checks(claim, terms(), Background(documented, **background))
    }


def test_automatic_checks():
    assert flagged({}) == set()
    assert flagged({}, documented=["aoml"]) == {("no_document", "ame")}
    assert flagged({"ame": cost(660_000, note="Hot gas path work")}) == {("energy_cost", "ame")}
    assert flagged({"cpqr": QUOTE}) == {("insurance_statements", "cpqr")}
    assert flagged({"cpqr": {"basis": "simulation", "amount": "1", "note": "and energy prices"}}) == {
        ("energy_risk", "cpqr")
    }
    assert flagged({"project_1": project(1000, "2023/2024", 5)}, in_service_year=2015) == {
        ("crf_age", "project_1")
    }
    assert flagged({"project_1": project(1000, "2023/2024", 25)}, in_service_year=2015) == set()
    assert flagged({"project_1": project(1000, "2024/2025", 25)}) == {("not_recovering", "project_1")}
    assert flagged({"aoml": cost(3_000_000)}) == {("far_from_default", "")}
    assert flagged({"revenue": {"basis": "projected", "projected": "13999"}}) == {
        ("other_revenue", "revenue")
    }
    last_year = Claim(Method.ACR, {"aoml": cost(950_000), "ame": cost(600_000)})
    assert flagged({}, last_year=last_year) == {("large_change", "aoml")}


def test_the_checklist_follows_what_is_claimed():
    def unmet(claim):
        return [
            (need.text, need.blocks_submission)
            for need in checklist(claim, terms(), ["aoml"])
            if not need.is_met
        ]

    assert unmet(Claim(Method.ACR)) == [("At least one cost or project", True)]
    assert unmet(Claim(Method.FLOOR_ACR, CLAIM)) == [
        ("A document for AME", False),
        ("The officer's sworn, notarized certification", True),
    ]


def test_differences_between_two_claims():
    before = Claim(Method.ACR, CLAIM)
    after = before.with_lines({"aoml": cost(3_750_000, "0.75"), "ame": {}})
    assert [each[1:] for each in differences(before, after, [])] == [
        ("Avoidable", "80%", "75%"),
        ("Twelve-month total", "$660,000/year", "—"),
        ("Avoidable", "100%", "—"),
    ]
