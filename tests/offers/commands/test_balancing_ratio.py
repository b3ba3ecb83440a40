import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from django.core.management import call_command

from offers.commands.balancing_ratio import main
from offers.demo import system_load
from offers.rules import DeliveryYear
from tests.simulations.history.samples import published

ROOT = Path(__file__).parents[3]
YEARS = [DeliveryYear(start) for start in (2021, 2022, 2023)]
COMMITTED = "--committed-ucap " + " ".join(f"{year}=160000" for year in YEARS)
DEMO = f"--load load.csv --intervals pais.csv {COMMITTED}"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):

    folder = tmp_path_factory.mktemp("balancing")
    (folder / "load.csv").write_bytes(system_load.load_csv(YEARS))
    (folder / "pais.csv").write_bytes(system_load.intervals_csv(YEARS))
    return folder


@pytest.fixture
def command(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)

    def run(arguments, status=0):
        assert main(arguments.split()) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "json" in arguments else out, err

    return run


def test_the_raw_eia_file_gives_the_reference_figure_without_its_11_spikes(command, folder):
    (folder / "eia.csv").write_bytes(published("data/load/eia930_PJM_2020_2024_raw.csv")[0].data)
    result, err = command(f"--load eia.csv --load-tz UTC --hour-ending {COMMITTED} --format json")
    assert round(result["balancing_ratio"], 4) == 0.9020
    assert len(result["excluded"]) == 11
    assert result["existing"] is None
    assert "2021/2022 is incomplete" in err

    mw = pd.read_csv("eia.csv", index_col=0, parse_dates=True, na_values=["EMPTY", "MISSING"]).iloc[:, 0]
    mw.index = (mw.index - pd.Timedelta(hours=1)).tz_localize("UTC").tz_convert("America/New_York")
    spikes = mw > 1.15 * mw.rolling(7, center=True, min_periods=1).median()
    assert [row["start"] for row in result["excluded"]] == [time.isoformat() for time in mw.index[spikes]]
    peaks = [mw[~spikes][f"{year.start}-06" : f"{year.start + 1}-05"].nlargest(30).mean() for year in YEARS]
    assert [year["mean"] * 160000 for year in result["years"]] == pytest.approx(peaks)


def test_the_demo_files_give_both_methods_without_a_warning(command):
    result, err = command(f"{DEMO} --reserves-mw 3,000 --format json")
    assert err == ""
    assert [*result["years"][1].items()][:3] == [
        ("delivery_year", "2022/2023"),
        ("actual_intervals", 216),
        ("estimated_intervals", 144),
    ]
    assert result["existing"] == pytest.approx(pd.read_csv("pais.csv")["balancing_ratio"].mean())
    assert len(result["excluded"]) == 6
    assert 145_000 < pd.read_csv("load.csv")["load_mw"].nlargest(7).min() < 155_000
    table, _ = command(f"{DEMO} --reserves-mw 3,000")
    for figure in (result["balancing_ratio"], result["existing"], result["years"][0]["mean"]):
        assert f"{figure:.4f}" in table
    assert "false spikes: 6" in table
    assert command(f"{DEMO} --bra-year 2022 --format json")[0]["existing_years"] == [2019, 2020, 2021]


def test_one_run_lists_every_cause(command):
    years = "2021/2022=0 2022/2023 2021/2023=5 2023/24=5 2023/2024=6"
    out, err = command(f"--load no.csv --intervals load.csv --reserves-mw x --committed-ucap {years}", 2)
    assert out == ""
    causes = ("no such file", "No header", "--reserves-mw", "above 0", "its MW", "consecutive", "given twice")
    assert [cause for cause in causes if cause not in err] == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (f"{DEMO} --load-tz Mars", "--load-tz"),
        ("--load load.csv --committed-ucap 2030/31=5", "no load and no PAI in 2030/2031"),
        ("--load load.csv", "--committed-ucap"),
    ],
)
def test_unusable_options_exit_2(command, arguments, cause):
    out, err = command(arguments, 2)
    assert out == ""
    assert cause in err


def test_it_runs_with_no_set_up_and_among_djangos_commands(command, capsys, tmp_path):
    table, _ = command(DEMO)
    call_command("balancing_ratio", *DEMO.split())
    assert capsys.readouterr().out == table
    arguments = [sys.executable, ROOT / "manage.py", "balancing_ratio", *DEMO.split()]
    env = os.environ | {"MSOC_DATA_DIR": str(tmp_path / "data")}
    assert subprocess.run(arguments, capture_output=True, text=True, env=env, check=True).stdout == table
    assert not (tmp_path / "data").exists()
