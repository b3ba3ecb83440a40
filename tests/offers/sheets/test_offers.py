import csv
import io
from decimal import Decimal

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from msoc_review.tables.problems import BadTable
from offers.parameters import shipped
from offers.rules import Block, DeliveryYear, OfferInput, Technology
from offers.sheets.offers import read_offers

ROW = {
    **{"seller": "Example Power", "resource": "Unit 1", "technology": "coal", "zone": "PECO"},
    **{"delivery_year": "2026/2027", "icap_mw": "100", "block_mw": "50", "price": "10"},
}


def read(*changes):
    rows = [ROW | change for change in changes]
    text = io.StringIO()
    writer = csv.DictWriter(text, list({name: None for row in rows for name in row}))
    writer.writeheader()
    writer.writerows(rows)
    return read_offers(text.getvalue().encode(), shipped())


def test_rows_of_one_offer_may_be_apart_and_written_differently():
    offers, warnings = read(
        {"eford": "0.06", "cpqr": "-1"},
        {"auction": "IA1"},
        {"eford": "6%", "zone": "pe", "delivery_year": "2026-27", "auction": "bra", "summer_mw": "100.0"},
    )
    assert [each.rows for each in offers] == [(2, 4), (3,)]
    assert [block.cpqr for block in offers[0].offer.blocks] == [-1, None]
    assert warnings == []


def test_disagreements_come_with_the_other_errors():
    with pytest.raises(BadTable) as caught:
        read({"net_eas": "5"}, {"net_eas": "6", "price": "x"}, {})
    assert [(e.row, e.column) for e in caught.value.errors] == [(3, "price"), (3, "net_eas"), (4, "net_eas")]
    assert "this is blank and row 2 is 5" in str(caught.value)


@pytest.mark.parametrize(
    ("column", "text", "cause"),
    [
        ("price", "-0.01", "at least 0"),
        ("block_mw", "0", "above 0"),
        ("icap_mw", "-5", "at least 0"),
        ("eford", "1", "below 1"),
        ("eford", "6", "ambiguous"),
        ("ucap_factor", "0", "above 0"),
        ("class_rating", "101%", "at most 1"),
        ("balancing_ratio", "110%", "at most 1"),
        ("bonus_ratio", "110%", "at most 1"),
        ("expected_performance", "85", "ambiguous"),
        ("technology", "combustion turbin", r"Did you mean combustion_turbine\?"),
        ("technology", "solar", "solar_fixed or solar_tracking"),
        ("zone", "ERCOT", "not a zone"),
        ("delivery_year", "2026/2028", "consecutive"),
        ("mopr", "yes", "no, cleared, new_entry"),
    ],
)
def test_values_out_of_range(column, text, cause):
    with pytest.raises(BadTable, match=f"row 2, column {column}: .*{cause}"):
        read({column: text})


def test_doubtful_values_are_read_with_a_warning():
    offers, warnings = read(
        {"expected_performance": "2"}, {"expected_performance": "2", "resource": "UNIT 1"}
    )
    assert [each.offer.expected_performance for each in offers] == [2]
    assert [(each.row, each.column) for each in warnings] == [(2, "expected_performance"), (3, "resource")]


FORMS = st.fixed_dictionaries(
    {
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "xlsx"]),
        "delimiter": st.sampled_from(",;\t"),
        "newline": st.sampled_from(["\n", "\r\n", "\r"]),
        "case": st.sampled_from([str.lower, str.upper, lambda name: f" {name.replace('_', ' ').title()} "]),
        "title": st.sampled_from([[], [["Offers, final; really"], []]]),
        "margin": st.integers(0, 2),
        "dressed": st.booleans(),
        "order": st.permutations(range(10)),
        "technology": st.sampled_from(["combustion_turbine", "Combustion Turbine", " CT "]),
        "zone": st.sampled_from(["PSEG", "PSE&G", "ps"]),
        "year": st.sampled_from(["2026/2027", "2026/27", "2026-2027"]),
    }
)


def written(form, value, *, percent=False):
    if not form["dressed"]:
        if form["encoding"] == "xlsx":
            return float(value)
        text = str(value)
    elif percent:
        text = f"{value * 100}%"
    else:
        text = f"(${-value:,})" if value < 0 else f" ${value:,} "
    return text.translate(str.maketrans(".,", ",.")) if form["delimiter"] == ";" else text


def saved(form, rows):
    rows = form["title"] + [[""] * form["margin"] + [row[i] for i in form["order"]] for row in rows]
    if form["encoding"] == "xlsx":
        buffer = io.BytesIO()
        with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        return buffer.getvalue()
    text = io.StringIO()
    csv.writer(text, delimiter=form["delimiter"], lineterminator=form["newline"]).writerows(rows)
    return text.getvalue().encode(form["encoding"])


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(
    form=FORMS,
    name=st.sampled_from(["007", "Café – Nord", 'The "Big" One, No. 2; East', "1E5", "N/A"]),
    eford=st.decimals(0, "0.9999", places=4),
    revenue=st.decimals(-99_999, 999_999, places=2),
    prices=st.lists(st.decimals(0, 5000, places=2), min_size=1, max_size=3),
)
def test_a_sheet_in_any_form_reads_back_the_same(form, name, eford, revenue, prices):
    header = [form["case"](column) for column in (*ROW, "eford", "net_eas")]
    identity = ["Example Power", name, form["technology"], form["zone"], form["year"], 100, 20]
    figures = [written(form, eford, percent=True), written(form, revenue)]
    rows = [[*identity, written(form, price), *figures] for price in prices]
    [(offer, numbers)] = read_offers(saved(form, [header, *rows]), shipped()).offers
    assert offer == OfferInput(
        seller="Example Power",
        resource=name,
        technology=Technology.COMBUSTION_TURBINE,
        zone="PSEG",
        delivery_year=DeliveryYear(2026),
        icap_mw=Decimal(100),
        eford=eford,
        net_eas=revenue,
        blocks=tuple(Block(Decimal(20), price) for price in prices),
    )
    assert numbers[0] == len(form["title"]) + 2
