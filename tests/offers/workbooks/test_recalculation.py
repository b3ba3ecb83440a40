"""LibreOffice works each workbook out afresh, and must reach the same cent. It is started once."""

import json
import sqlite3
import tarfile
from contextlib import closing
from decimal import Decimal
from itertools import count
from pathlib import Path

import pytest

from offers.parameters import shipped
from offers.rules import screen_offer
from offers.rules.building_blocks import INPUTS
from offers.rules.records import from_record, to_record
from offers.rules.requests.comparison import compare
from offers.rules.requests.results import Comparison, StoredValuation
from offers.rules.requests.valuation import value_claim
from offers.rules.results import Result, result_of
from offers.workbooks.layout import Cover
from offers.workbooks.requests import determination_workbook
from offers.workbooks.screenings import screening_workbook, sheet_workbook
from tests.offers.rules.cases import offer
from tests.offers.workbooks.cases import random_offer, random_request
from tests.offers.workbooks.reading import figures_of, formulas_of, records_of, sheets_of, typed_into
from tests.stack.libreoffice import recalculated

COVER = Cover("Title", "Scope")
OFFERS, REQUESTS = range(200), range(6)
LIMITS = ("cap", "floor", "competitive")
FIELDS = {label: name for name, (label, _) in INPUTS.items()}
HOSTILE = ['=HYPERLINK("http://localhost/","x")', "+1+1", "@SUM(A1)", "{=1+1}", "-2+3", "<r>&</r>"]


def stored(kind, result):
    return from_record(kind, json.loads(json.dumps(to_record(result))))


def screened(candidate):
    return stored(Result, result_of(screen_offer(candidate, shipped())))


def compared(claim, changes, terms):
    return stored(Comparison, compare(claim, StoredValuation.of(value_claim(claim, terms)), changes, terms))


def book_of(results, **options):
    rows = count(2)
    numbered = [(each, [next(rows) for _ in each.blocks]) for each in results]
    return sheet_workbook(numbered, **options)


def with_other_offers(book):
    values = {}
    for number, (label, *_) in enumerate(sheets_of(book)["Calculations"], 1):
        if label.startswith("Example Power · Unit"):
            other = random_offer(int(label.split()[4]), "second")
        elif label in FIELDS:
            values[f"B{number}"] = getattr(other, FIELDS[label])
        elif label == "CPQR":
            values[f"B{number}"] = other.blocks[0].cpqr
    return typed_into(book, 2, values)


def with_inputs(book, inputs):
    rows = enumerate(sheets_of(book)["Calculation"], 1)
    values = {f"{side}{at}": inputs[row[0]] for at, row in rows if row[0] in inputs for side in "BC"}
    return typed_into(book, 1, values)


@pytest.fixture(scope="module")
def first_release(tmp_path_factory):
    """The screenings and determinations that release 0.1.0 stored."""
    path = tmp_path_factory.mktemp("release") / "site.sqlite3"
    with tarfile.open(Path(__file__).parents[2] / "stack/releases/0.1.0.tar.xz") as archive:
        path.write_bytes(archive.extractfile("data/msoc.sqlite3").read())
    with closing(sqlite3.connect(path)) as database:
        return [
            [from_record(kind, json.loads(text)) for (text,) in database.execute(query)]
            for kind, query in (
                (Result, "SELECT result FROM offers_screening"),
                (Comparison, "SELECT comparison FROM offers_determination"),
            )
        ]


@pytest.fixture(scope="module")
def books(first_release):
    offers = book_of(screened(random_offer(shape, "first")) for shape in OFFERS)
    made = {"offers": offers, "other offers": with_other_offers(offers)}
    for shape in REQUESTS:
        comparison = compared(*random_request(shape, "first")[:3])
        made["dispute", shape] = book = determination_workbook(COVER, "Limit", comparison)
        made["other dispute", shape] = with_inputs(book, random_request(shape, "second")[3])
    halves = [
        offer(cap_basis="unit_specific", gross_acr=f"{900 + whole}.135", net_eas="328500", eford="0")
        for whole in range(20)
    ]
    made["half cents"] = book_of(map(screened, halves), most_rows=100)
    made["unknown"] = screening_workbook(COVER, screened(offer(net_eas=None)))
    made["filled in"] = with_inputs(made["unknown"], {"Net E&AS revenue": 14000})
    claim, changes, terms, _ = random_request(0, "first")
    for number, name in enumerate(HOSTILE, 1):
        claim = claim.with_lines({f"project_{number}": {**claim.lines["project_1"], "name": name}})
    changes = {
        f"project_{n}": each._replace(reason=HOSTILE[n - 1]) for each in changes.values() for n in range(1, 7)
    }
    made["text"] = determination_workbook(Cover(*HOSTILE[:2]), "Limit", compared(claim, changes, terms))
    results, comparisons = first_release
    made["old offers"] = book_of(each for each in results if each.blocks)
    for number, comparison in enumerate(comparisons):
        made["old dispute", number] = determination_workbook(COVER, "Limit", comparison)
    return made


@pytest.fixture(scope="module")
def redone(books, tmp_path_factory):
    return recalculated(books, tmp_path_factory.mktemp("workbooks"))


def exactly(value):
    return None if value == "" else Decimal(str(value))


def limits_in(book):
    return [[exactly(row[name]) for name in LIMITS] for row in records_of(book)]


def limits_of(results):
    return [[getattr(block, name) for name in LIMITS] for each in results for block in each.blocks]


def totals_in(book):
    figures = figures_of(book, sides=3)
    return [list(map(exactly, figures[label])) for label in sorted(figures) if label.startswith("Limit")]


def totals_of(comparison):
    return [[each.requested, each.determined, each.difference] for each in comparison.totals]


@pytest.mark.parametrize(("name", "seed"), [("offers", "first"), ("other offers", "second")])
def test_offers_come_to_the_same_cent(redone, name, seed):
    expected = limits_of(screened(random_offer(shape, seed)) for shape in OFFERS)
    assert limits_in(redone[name]) == expected
    assert sum(cap is not None for cap, _, _ in expected) > len(OFFERS) / 2


@pytest.mark.parametrize("branch", ["(a bonus)", "held to the stop-loss", "committed to", "CPQR floor sets"])
def test_the_changed_inputs_cross_each_branch_both_ways(branch):
    def takes(shape, seed):
        result = screened(random_offer(shape, seed))
        steps = [step.label for each in result.limits[0].derivations.values() for step in each.steps]
        return any(branch in words for words in (*steps, *(each.words for each in result.findings)))

    assert {(takes(shape, "first"), takes(shape, "second")) for shape in OFFERS} >= {
        (True, False),
        (False, True),
    }


@pytest.mark.parametrize("shape", REQUESTS)
@pytest.mark.parametrize(("name", "seed"), [("dispute", "first"), ("other dispute", "second")])
def test_both_sides_of_a_dispute_come_to_the_same_cent(redone, name, seed, shape):
    expected = totals_of(compared(*random_request(shape, seed)[:3]))
    assert totals_in(redone[name, shape]) == expected
    assert expected[0][0] > 0


def test_each_stored_value_is_what_its_formula_gives(books, redone):
    for name in books.keys() - {"other offers", "filled in", *(("other dispute", each) for each in REQUESTS)}:
        before, after = (
            [cell for rows in sheets_of(each[name]).values() for row in rows for cell in row]
            for each in (books, redone)
        )
        assert after == [
            pytest.approx(each, abs=2e-6) if isinstance(each, float) else each for each in before
        ], name


def test_half_a_cent_goes_up_and_a_full_sheet_runs_on(redone):
    # 900.135 − 328,500 / 365 = 0.135, which binary arithmetic leaves at 0.13499999999999.
    assert [cap for cap, _, _ in limits_in(redone["half cents"])] == [Decimal(f"{n}.14") for n in range(20)]
    lengths = [len(rows) for name, rows in sheets_of(redone["half cents"]).items() if "Calculations" in name]
    assert max(lengths) <= 100 < sum(lengths)


def test_an_unknown_input_is_not_taken_for_zero(redone):
    assert figures_of(redone["unknown"])["Offer cap"] == ["unknown"]
    assert figures_of(redone["filled in"])["Offer cap"] == [13.77]  # The monitor's published example.


def test_users_text_stays_text(redone):
    sheets = sheets_of(redone["text"])
    assert [row[0] for row in sheets["Calculation"][:2]] == HOSTILE[:2]
    assert [row[-1].strip() for row in sheets["Changes"][1:-1]] == HOSTILE
    assert {f"APIR: {name}, investment" for name in HOSTILE} <= figures_of(redone["text"]).keys()
    assert {address[0] for address in formulas_of(redone["text"])} == set("BCD")
    assert formulas_of(redone["text"], sheet=2) == {}


def test_what_the_first_release_stored_recalculates_and_says_what_it_lacks(first_release, books, redone):
    results, comparisons = first_release
    assert limits_in(redone["old offers"]) == limits_of(results)
    assert len(results) > 20
    assert len(comparisons) > 1
    for number, comparison in enumerate(comparisons):
        assert totals_in(redone["old dispute", number]) == totals_of(comparison)
    for result in results:
        assert sheets_of(screening_workbook(COVER, result))["Calculation"]
    notes = [" ".join(figures_of(books[name, 0])) for name in ("old dispute", "dispute")]
    assert ["An earlier release stored this result" in each for each in notes] == [True, False]
