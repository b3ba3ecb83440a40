import json
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from offers import frames
from offers.commands import screen

ROOT = Path(__file__).parents[2]
CASES = ROOT.parent / "shared" / "cases"
# The IMM's worked example, whose cap is 13.77.
UNIT = {
    "seller": "Example Power", "resource": "CT 1", "technology": "CT", "zone": "PECO",
    "delivery_year": "2023/2024", "icap_mw": 100, "eford": 0.06, "cap_basis": "default", "net_eas": 14_000,
    "block_mw": 100, "price": 13.77,
}  # fmt: skip


def offers(*changes, index=None):
    return pd.DataFrame([UNIT | each for each in changes], index)


def three(index=None):
    """The first and last rows are one offer."""
    return offers(
        {"block_mw": 60}, {"resource": "B", "net_eas": None}, {"block_mw": 40, "price": 20}, index=index
    )


def supply(mw=120):
    return pd.DataFrame({"owner": ["Rest"], "lda": ["RTO"], "ucap_mw": [mw], "price": [0]})


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([7, 3, 5]),
        pd.Index(["b", "a", "b"], name="key"),
        pd.MultiIndex.from_tuples([("x", 1), ("x", 1), ("a", 2)]),
        pd.date_range("2026-01-01", periods=3),
    ],
)
def test_screen_keeps_the_index_and_leaves_the_frame_alone(index):
    frame = three(index)
    found = frames.screen(frame)
    pd.testing.assert_index_equal(found.index, index)
    pd.testing.assert_frame_equal(frame, three(index))
    assert found.verdict.tolist() == ["pass", "incomplete", "above_cap"]
    np.testing.assert_array_equal(found.cap, [13.77, np.nan, 13.77])


def test_screen_has_the_keys_of_the_commands_json(tmp_path, capsys):
    three().to_csv(tmp_path / "offers.csv", index=False)
    screen.main([str(tmp_path / "offers.csv"), "--format", "json"])
    found = frames.screen(three())
    assert json.loads(found.to_json(orient="records")) == json.loads(capsys.readouterr().out)["offers"]
    assert found.floor.dtype == float  # Although none is known.


@pytest.mark.parametrize(
    "convert",
    [
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype(object),
        lambda frame: frame.astype("string"),
        lambda frame: frame.astype("category"),
        lambda frame: frame.astype({"price": "float32", "eford": "float32"}),
        lambda frame: frame.astype({"price": "Float32", "net_eas": "Int64"}),
        lambda frame: frame.assign(price=[Decimal("13.77"), 0, 20]),
        lambda frame: frame.assign(price=np.nextafter(frame.price, 99), block_mw=frame.block_mw * 1.1 / 1.1),
        lambda frame: frame.assign(cpqr=np.nan, group=None, lda=pd.NA, environmentally_limited=False),
    ],
    ids=["nullable", "object", "text", "category", "float32", "Float32", "Decimal", "noise", "blanks"],
)
def test_screen_takes_any_dtype(convert):
    found = frames.screen(convert(three()))
    assert found.verdict.tolist() == ["pass", "incomplete", "above_cap"]
    assert found.price.iloc[0] == 13.77


def test_names_come_back_as_they_were_given():
    names = ["=A", 'Nörd, "1"; 2', 1001.0]
    found = frames.screen(offers(*({"resource": name} for name in names)))
    assert found.resource.tolist() == ["=A", 'Nörd, "1"; 2', "1001"]


def test_blank_rows_and_an_empty_frame_keep_their_shape():
    found = frames.screen(three().reindex([9, 0, 8, 1, 2, 7]))
    assert found.verdict.fillna("").tolist() == ["", "pass", "", "incomplete", "above_cap", ""]
    empty = frames.screen(three().iloc[:0])
    assert (len(empty), list(empty.columns)) == (0, list(found.columns))


def test_the_tolerance_and_parameters_apply(tmp_path):
    frame = offers({"price": 13})
    assert frames.screen(frame).verdict[0] == "pass"
    assert frames.screen(frame, tolerance=0).verdict[0] == "below_competitive"
    figure = {"delivery_year": "2023/2024", "parameter": "default_gross_acr", "applies_to": "CT", "value": 0}
    figures = pd.DataFrame([figure])
    figures.to_csv(tmp_path / "figures.csv", index=False)
    for given in (figures, tmp_path / "figures.csv", str(tmp_path / "figures.csv")):
        assert frames.screen(frame, parameters=given).cap[0] == 0


def test_every_unusable_cell_is_named_by_its_column_and_index():
    frame = offers({"price": -1}, {"resource": "B", "zone": "Atlantis", "price": np.inf}, index=["a", "b"])
    with pytest.raises(ValueError, match="column price") as raised:
        frames.screen(frame)
    assert sorted((each.column, each.message[-13:]) for each in raised.value.errors) == [
        ("price", "(At index a.)"), ("price", "(At index b.)"), ("zone", "(At index b.)")
    ]  # fmt: skip


def test_what_is_no_offer_sheet_is_refused():
    with pytest.raises(ValueError, match="block_mw"):
        frames.screen(three().drop(columns="block_mw"))
    for wrong in ("offers.csv", None):
        with pytest.raises(TypeError, match="A pandas DataFrame is needed"):
            frames.screen(wrong)


def test_a_doubt_is_a_warning_at_the_callers_line():
    with pytest.warns(UserWarning, match="was taken to be") as caught:
        frames.screen(offers({"block_mw": 50}, {"block_mw": 50, "resource": "ct 1"}))
    assert caught[0].filename == __file__


def test_clear_gives_the_worked_example_as_tables():
    unit = {"delivery_year": "2040/2041", "ucap_factor": 0.5, "cap_basis": "opportunity_cost"}
    figures = pd.DataFrame(
        [
            ("2040/2041", "demand_curve", "RTO", "100 @ 200; 200 @ 0"),
            ("2040/2041", "cap_regime", None, "net_acr"),
        ],
        columns=["delivery_year", "parameter", "applies_to", "value"],
    )
    found = frames.clear(offers(unit | {"opportunity_cost": 100, "price": 150}), supply(), parameters=figures)
    assert found["offered"].to_dict("index") == {"RTO": {"price": 150, "cleared_mw": 125}}
    assert found["mitigated"].to_dict("index") == {"RTO": {"price": 100, "cleared_mw": 150}}
    assert found["payments"].payments.to_dict() == {"offered": 18_750 * 365, "mitigated": 15_000 * 365}
    assert found["tests"].query("fails").group.tolist() == ["Example Power", "Rest"]
    assert found["impacts"].set_index("resource").impact.to_dict() == {"CT 1": 3_750 * 365}
    assert found["group_impacts"].to_dict("list") == {"group": ["Example Power"], "impact": [3_750 * 365]}
    assert list(found["left_out"].columns) == ["seller", "resource", "mw", "why"]
    assert found["left_out"].mw.dtype == found["withholding_impacts"].impact.dtype == float


def test_clear_takes_supply_alone_and_warns():
    with pytest.warns(UserWarning, match="mean nothing"):
        found = frames.clear(None, supply(), delivery_year="2026/27")
    assert found["offered"].price["RTO"] == 329.17


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ((), "Give an offer sheet"),
        ((None, supply()), "names no delivery year"),
        ((offers({"auction": "IA1"}),), "incremental auction"),
        ((three(), supply(-1)), "column ucap_mw"),
    ],
)
def test_clear_refuses_with_a_value_error(given, words):
    with pytest.raises(ValueError, match=words):
        frames.clear(*given)


@pytest.mark.skipif(not CASES.exists(), reason="The reference cases are not beside the repository.")
def test_the_reference_cases_as_pandas_reads_them():
    expected = pd.read_csv(CASES / "offers_expected.csv")
    columns = ["resource", "cap", "floor", "competitive", "mitigated_price", "verdict"]
    pd.testing.assert_frame_equal(
        frames.screen(pd.read_csv(CASES / "offers.csv"))[columns], expected[columns]
    )
    found = frames.clear(*(pd.read_csv(CASES / f"auction_{name}.csv") for name in ("offers", "supply")))
    auction = json.loads((CASES / "auction_expected.json").read_text())
    assert found["payments"].payments.round().to_dict() == {
        run: auction[run]["payments"] for run in ("offered", "mitigated")
    }


def test_neither_imports_django():
    program = (
        f"import sys, pandas; from offers import frames; frame = pandas.DataFrame([{UNIT}]); "
        "frames.screen(frame); frames.clear(frame); sys.exit('django' in sys.modules)"
    )
    subprocess.run([sys.executable, "-W", "ignore", "-c", program], cwd=ROOT, check=True)
