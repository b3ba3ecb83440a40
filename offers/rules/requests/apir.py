"""Recovery of project investment: capital recovery factors (CRF) and APIR."""

from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from offers.rules import sources, units
from offers.rules.parameters import ParameterSet
from offers.rules.vocabulary import DeliveryYear
from offers.rules.worksheet import Derivation, Term, Worksheet, as_term, total

LAST_TABLE_YEAR = DeliveryYear(2021)  # Its table serves every project that began by then.
_INPUTS = (
    "state_tax_rate",
    "federal_tax_rate",
    "equity_share",
    "cost_of_equity",
    "debt_rate",
    "bonus_depreciation",
)
_ONE_YEAR_CRF, _ONE_YEAR_SOURCE = Decimal("1.100"), "PJM's CRF table (unconfirmed)"
_HALF = Decimal("0.5")
# Fifteen-year MACRS depreciation, in percent.
_MACRS = [
    Decimal(each)
    for each in [
        "5",
        "9.5",
        "8.55",
        "7.7",
        "6.93",
        "6.23",
        "5.9",
        "5.9",
        "5.91",
        "5.9",
        "5.91",
        "5.9",
        "5.91",
        "5.9",
        "5.91",
        "2.95",
    ]
]


class Project(NamedTuple):
    name: str
    investment: Decimal
    first_year: DeliveryYear
    recovery_years: int

    def recovers_in(self, year: DeliveryYear) -> bool:
        return 0 <= year.start - self.first_year.start < self.recovery_years


def crf_title(first_year: DeliveryYear, years: int) -> str:
    return f"CRF for {years} years from {first_year}"


def crf(parameters: ParameterSet, first_year: DeliveryYear, years: int) -> Derivation:
    """Never rounded: the IMM's example is reproduced only by the full value."""
    if first_year <= LAST_TABLE_YEAR:
        sheet = Worksheet(parameters, LAST_TABLE_YEAR)
        return sheet.derivation(sheet.published("crf_table", str(years)).value)
    sheet = Worksheet(parameters, first_year)
    if parameters.get(first_year, "crf_table", str(years)):  # PJM's posted table comes before the formula.
        return sheet.derivation(sheet.published("crf_table", str(years)).value)
    if years == 1:
        return sheet.derivation(
            sheet.given("One-year CRF", _ONE_YEAR_CRF, units.RATIO, _ONE_YEAR_SOURCE).value
        )
    if lacking := [name for name in _INPUTS if parameters.get(first_year, name) is None]:
        sheet.lacks(
            f"The CRF for {first_year}, whose table or inputs an administrator has yet to enter",
            ", ".join(lacking),
        )
        return sheet.derivation(None)

    def step(label: str, term: Term) -> Term:
        return sheet.step(label, term, units.RATIO, sources.CRF_FORMULA)

    state, federal = sheet.published("state_tax_rate"), sheet.published("federal_tax_rate")
    tax = step("Combined tax rate", state + federal * (1 - state))
    equity = sheet.published("equity_share")
    debt_cost = (1 - equity) * sheet.published("debt_rate") * (1 - tax)
    rate = step("After-tax cost of capital", equity * sheet.published("cost_of_equity") + debt_cost)
    bonus = sheet.published("bonus_depreciation")
    root = step("Half a year's growth", (1 + rate) ** _HALF)
    growth = step("Growth over the recovery period", (1 + rate) ** years)
    discounted = total(
        as_term(share) / 100 / (1 + rate) ** year for year, share in enumerate(_MACRS[:years], 1)
    )
    formula = f"Σ MACRS(j) / (1 + {rate.formula}) ^ j, for j = 1 to {min(years, len(_MACRS))}"
    depreciation = step("Present value of depreciation", Term(discounted.value, formula).or_live(discounted))
    after_tax = step(
        "Investment less tax savings", 1 - tax * bonus / root - tax * (1 - bonus) * root * depreciation
    )
    if rate.value == 0 or tax.value == 1:
        return sheet.derivation(
            sheet.lacks(f"A cost of capital above 0 and a tax rate below 1 for {first_year}").value
        )
    factor = rate * growth * after_tax / ((1 - tax) * root * (growth - 1))
    return sheet.derivation(step(crf_title(first_year, years), factor).value)


def apir(sheet: Worksheet, projects: Iterable[Project], source: str) -> Term | None:
    """In $/year, or None when no project is in its recovery period."""
    amounts: list[Term] = []
    names: Counter[str] = Counter()
    for project in projects:
        if project.recovers_in(sheet.year):
            terms = (project.first_year, project.recovery_years)
            factor = sheet.adopt(crf_title(*terms), crf(sheet.parameters, *terms), units.RATIO)
            label = f"APIR project {len(amounts) + 1}: {project.name}"
            # A workbook pairs a dispute's rows by label, and striking a project renumbers the rest.
            names[project.name] += 1
            name = f"APIR{f' ({names[project.name]})' * (names[project.name] > 1)}: {project.name}"
            investment = sheet.amount(f"{name}, investment", project.investment, units.DOLLARS, source)
            amounts.append(sheet.step(label, investment * factor, units.PER_YEAR, source, f"{name}, a year"))
    return sheet.step("APIR", total(amounts), units.PER_YEAR, sources.IMM_2021) if amounts else None


def equivalent_investment(
    parameters: ParameterSet, year: DeliveryYear, projects: Iterable[Project], recovery_years: int
) -> Derivation:
    """The one investment, starting in `year`, that has the same APIR as all of the projects."""
    sheet = Worksheet(parameters, year)
    yearly = apir(sheet, projects, sources.AS_GIVEN) or as_term(0)
    factor = sheet.adopt(crf_title(year, recovery_years), crf(parameters, year, recovery_years), units.RATIO)
    return sheet.conclude("Single equivalent investment", yearly / factor, units.DOLLARS, sources.IMM_2021)


def recovery_for_age(parameters: ParameterSet, year: DeliveryYear, age: int) -> int | None:
    """The longest period for a new unit, and one step fewer for each step of age, down to one step."""
    longest, step = parameters.number(year, "longest_recovery"), parameters.number(year, "recovery_step")
    if longest is None or step is None:
        return None
    return int(max(longest - step * ((max(age, 1) - 1) // step), step))
