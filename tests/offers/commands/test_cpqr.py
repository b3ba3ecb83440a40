import json
import subprocess
import sys
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from offers.commands.cpqr import main

ROOT = Path(__file__).parents[3]
COLUMNS = "low_f,high_f,hours,pah_probability,outage_probability,balancing_mean,balancing_sd"
STAMPS = [f"2020-01-{day:02} {hour:02}:00" for day in range(1, 11) for hour in range(24)]
FILES = {
    "profile.csv": [COLUMNS, ",,100,0.001,0.1,0.8,0"],
    "weather.csv": ["time,temperature", *(f"{stamp},5" for stamp in STAMPS)],
    "log.csv": [
        "start,end,area,action,balancing_ratio",
        "2020-01-02 01:00,2020-01-02 03:00,MAAC,max gen,0.8",
    ],
    "outages.csv": [
        "type,start,end",
        "U1,2020-01-01 00:00,2020-01-02 00:00",
        "RS,2020-01-09 00:00,2020-01-11 00:00",
    ],
    "output.csv": ["time,output_mw", *(f"{stamp},10" for stamp in STAMPS)],
}
PROFILE = "--profile profile.csv --charge-rate 3650"
HISTORY = (
    "--temperature weather.csv --temperature-tz -05:00 --temperature-unit F --emergencies log.csv --zone PECO"
)


@pytest.fixture
def cpqr(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, lines in FILES.items():
        (tmp_path / name).write_text("\n".join(lines))

    def run(arguments, status=0):
        assert main(arguments.split()) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "json" in arguments else out, err

    return run


def test_json_has_the_documented_keys_and_the_printed_seed_repeats_the_run(cpqr):
    result, err = cpqr(f"{PROFILE} --format json")
    assert {"mean", "sd", "extreme", "risk_premium", "cpqr", "mean_error", "seed", "profile"} <= result.keys()
    assert (",".join(result["profile"][0]), result["profile"][0]["low_f"], err) == (COLUMNS, None, "")
    assert cpqr(f"{PROFILE} --format json --seed {result['seed']}")[0] == result


@pytest.mark.parametrize(
    ("flags", "mean"),
    [
        # 8.76 hours at 10 $/MW-day each: out 10% of the time at 0.8, else 0.2 above the ratio.
        ("", 87.6 * (0.08 - 0.18)),
        ("--bonus-rate 0 --tax-rate 25%", 87.6 * 0.08 * 0.75),
        ("--stop-loss 0", 87.6 * -0.18),
        ("--ucap-factor 0.5", 87.6 * (0.08 - 0.9 * 1.2)),
        ("--ucap-factor 0.5 --available-output 0.8", 87.6 * 0.08),
    ],
)
def test_flags_move_the_mean(cpqr, flags, mean):
    result, _ = cpqr(f"{PROFILE} --method hourly --seed 1 --format json {flags}")
    assert result["mean"] == pytest.approx(mean, abs=0.4)


def test_tail_mean_risk_cost_and_counts(cpqr):
    flags = "--tail-mean --percentile 90 --risk-cost 0.5 --years 20 --repeats 30 --ucap-factor 0.5"
    result, _ = cpqr(f"{PROFILE} {flags} --seed 1 --format json")
    assert result["cpqr"] == pytest.approx((result["mean"] + result["tail_mean"]) / 2)
    assert (result["outcomes"], result["cpqr_icap"]) == (600, result["cpqr"] / 2)


def test_the_table_has_the_methods_and_the_replay(cpqr):
    out, err = cpqr(f"{HISTORY} --outage-class steam --charge-rate 3650 --seed 7")
    rows = [line.split() for line in out.splitlines()]
    assert ["two_stage", "hourly", "storm"] in rows
    assert ["2020-01-02", "01:00", "2.00", "5.0", "5.0", "5,840.00", "16.00"] in rows
    assert "(seed 7)" in out
    assert "taken to cover the whole weather history" in err
    assert "July 2023" in err


def test_a_unit_s_own_records_are_in_eastern_time_with_a_warning(cpqr):
    result, err = cpqr(f"{HISTORY} --outages outages.csv --icap-mw 50 --charge-rate 1 --format json")
    assert result["profile"][0]["outage_probability"] == 0.1
    assert "give --outages-tz" in err
    result, err = cpqr(
        f"{HISTORY} --output output.csv --ucap-mw 20 --output-tz EST --charge-rate 1 --seed 1 --format json"
    )
    assert result["mean"] == pytest.approx(73 * (0.8 - 0.5) / 365, rel=0.05)
    assert "--output-tz" not in err


def test_rates_come_from_the_delivery_year(cpqr):
    year = "--profile profile.csv --zone PECO --delivery-year 2028/29 --format json"
    result, err = cpqr(year)
    assert result["settings"]["stop_loss"] is None
    assert "No stop-loss applies" in err
    assert cpqr(f"{year} --assumed-bra-price 300")[0]["settings"]["stop_loss"] == 164_250
    assert "charge rate is unknown" in cpqr("--profile profile.csv --zone PECO --delivery-year 2050/51", 2)[1]


def test_every_cause_is_listed(cpqr):
    out, err = cpqr(
        "--temperature weather.csv --emergencies none.csv --zone PEKO --percentile 101 --seed x", 2
    )
    assert out == ""
    for cause in (
        *("Did you mean PECO", "none.csv: There is no such file", "--temperature-tz and --temperature-unit"),
        *("--percentile: Must", "--seed:", "Give --outage-class", "Give --charge-rate"),
    ):
        assert cause in err
    assert "needs an emergency log" in cpqr(f"{PROFILE} --method storm", 2)[1]


def test_it_runs_without_a_data_folder_and_through_django(cpqr, tmp_path):
    command = [sys.executable, ROOT / "manage.py", "cpqr", *PROFILE.split(), "--seed", "3"]
    done = subprocess.run(command, env={"MSOC_DATA_DIR": tmp_path / "data"}, capture_output=True, timeout=60)
    assert done.stdout.decode() == cpqr(f"{PROFILE} --seed 3")[0]
    assert not (tmp_path / "data").exists()
    with pytest.raises(CommandError) as refused:
        call_command("cpqr", "--profile", "profile.csv")
    assert refused.value.returncode == 2


@pytest.mark.parametrize(
    ("flags", "model", "output", "mean"),
    [
        ("", "slides", 0.9, 87.6 * (0.9 - 0.8) * -1),
        ("--ucap-factor 0.5", "installed", 1.8, 87.6 * (1.8 - 0.8) * -1),
        ("--ucap-factor 0.5 --performance slides", "slides", 0.9, 87.6 * (0.9 - 0.8) * -1),
        ("--ucap-factor 0.5 --performance accredited", "accredited", 1, 87.6 * (1 - 0.8) * -1),
    ],
)
def test_the_performance_model_sets_the_expected_output(cpqr, flags, model, output, mean):
    result, err = cpqr(f"{PROFILE} --method hourly --seed 1 --format json {flags}")
    assert (result["performance"], result["expected_output"]) == (model, pytest.approx(output))
    assert result["mean"] == pytest.approx(mean, abs=0.4)
    assert ("expects 1.80 MW" in err) == (model == "installed")


def test_the_table_shows_the_expected_output_and_a_model_needs_its_factor(cpqr):
    assert "Expected output in assessed hours: 0.90 MW" in cpqr(PROFILE)[0]
    assert "--performance accredited needs --ucap-factor" in cpqr(f"{PROFILE} --performance accredited", 2)[1]
