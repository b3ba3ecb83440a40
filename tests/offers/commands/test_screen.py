import csv
import io
import json
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from offers.commands.screen import main
from offers.rules import Code
from tests.offers.workbooks.reading import formulas_of, records_of
from tests.tables import books

ROOT = Path(__file__).parents[3]
CASES = ROOT.parent / "shared" / "cases"
AMOUNTS = ("price", "cap", "floor", "competitive", "mitigated_price")
HEADER = "seller,resource,technology,zone,delivery_year,icap_mw,eford,cap_basis,net_eas,block_mw,price\n"


def row(resource="Unit 1", year="2023/2024", mw="100", price="13"):
    """The IMM's worked example, whose cap is 13.77."""
    return f"Example Power,{resource},CT,PECO,{year},100,6%,default,14000,{mw},{price}\n"


@pytest.fixture
def sheet(tmp_path):
    def write(*rows):
        (tmp_path / "offers.csv").write_text(HEADER + "".join(rows))
        return tmp_path / "offers.csv"

    return write


@pytest.fixture
def screen(capsys):
    def run(*arguments, status=0):
        assert main(list(map(str, arguments))) == status
        out, err = capsys.readouterr()
        if status:
            assert out == ""
            return err
        if "json" in arguments:
            return json.loads(out, parse_float=Decimal)["offers"]
        return list(csv.DictReader(io.StringIO(out))) if "csv" in arguments else out

    return run


@pytest.mark.skipif(not CASES.exists(), reason="The reference cases are not beside the repository.")
@pytest.mark.parametrize("form", ["json", "csv"])
def test_the_reference_cases(screen, form):
    def comparable(entry):
        amounts = [None if entry[name] in ("", None) else Decimal(entry[name]) for name in AMOUNTS]
        return int(entry["row"]), entry["resource"], entry["verdict"], amounts

    expected = csv.DictReader((CASES / "offers_expected.csv").read_text().splitlines())
    assert list(map(comparable, screen(CASES / "offers.csv", "--format", form))) == list(
        map(comparable, expected)
    )


def test_results_keep_the_order_of_the_file(screen, sheet):
    path = sheet(row(mw="50"), row("B", year="2040/41"), row(mw="50", price="13.775"), row("C", mw="0.25"))
    results = screen(path, "--format", "json")
    assert [(each["row"], each["verdict"]) for each in results] == [
        *((2, "pass"), (3, "incomplete"), (4, "above_cap"), (5, "invalid"))
    ]
    assert [str(results[2][name]) for name in AMOUNTS] == ["13.775", "13.77", "None", "13.77", "13.77"]


def test_tolerance(screen, sheet):
    assert screen(sheet(row()), "--tolerance", "5%", "--format", "json")[0]["verdict"] == "below_competitive"
    assert "write 10% or 0.10" in screen(sheet(row()), "--tolerance", "10", status=2)


def test_parameters_override_the_shipped_figures(screen, sheet, tmp_path):
    figures = tmp_path / "figures.csv"
    figures.write_text(
        "delivery_year,parameter,applies_to,value,provisional\n2023/24,default_gross_acr,CT,60,yes"
    )
    [result] = screen(sheet(row(price="23")), "--parameters", figures, "--format", "json")
    assert result["cap"] == Decimal("23.03")  # (60 − 14,000 / 365) / 0.94
    assert [finding["code"] for finding in result["findings"]] == ["provisional_parameters"]


def test_explain_in_every_format(screen, sheet):
    path = sheet(row())
    steps = screen(path, "--explain", "--format", "json")[0]["steps"]["cap"]
    assert (steps[0]["value"], steps[-1]["value"]) == (Decimal("51.30"), Decimal("13.77"))
    assert "$51.30" in screen(path, "--explain", "--format", "csv")[0]["cap_steps"]
    assert "$51.30" in screen(path, "--explain")
    assert "$51.30" not in screen(path)


def test_names_stay_text(screen, sheet):
    path = sheet(row("=1+1\x1b[2J", price="99"))
    assert screen(path, "--format", "json")[0]["resource"] == "=1+1\x1b[2J"
    assert screen(path, "--format", "csv")[0]["resource"].startswith("'=")
    assert "\x1b" not in screen(path)


def test_every_cause_in_both_files_is_listed(screen, sheet, tmp_path):
    errors = screen(sheet(row(price="x"), row(mw="-1")), "--parameters", tmp_path / "absent.csv", status=2)
    for cause in ("absent.csv: There is no such file", "row 2, column price", "row 3, column block_mw"):
        assert cause in errors


def test_files_that_are_no_sheets(screen, tmp_path):
    (tmp_path / "junk").write_bytes(bytes(range(256)))
    assert "directory" in screen(tmp_path, status=2)
    assert "neither CSV" in screen(tmp_path / "junk", status=2)


def test_a_closed_pipe_is_quiet(sheet):
    path = sheet(*(row(f"Unit {number}") for number in range(500)))
    command = [sys.executable, ROOT / "manage.py", "screen", path, "--format", "json", "--explain"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141


def test_a_csv_file_loads_no_heavy_library(sheet):
    script = "import sys; from offers.commands.screen import main; main(sys.argv[1:]); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script, sheet(row())], cwd=ROOT, capture_output=True, text=True
    )
    loaded = set(done.stdout.split())
    assert "offers.rules" in loaded
    assert not loaded & {"django", "pandas", "numpy", "python_calamine", "charset_normalizer"}


def test_every_finding_code_is_documented():
    manual = (ROOT / "docs" / "commands.md").read_text()
    assert [code for code in Code if f"| `{code}` |" not in manual] == []


def test_the_management_command(sheet, capsys):
    call_command("screen", sheet(row()), "--format=json")
    assert json.loads(capsys.readouterr().out)["offers"][0]["cap"] == 13.77
    with pytest.raises(CommandError) as caught:
        call_command("screen", sheet(row(price="x")))
    assert caught.value.returncode == 2


@pytest.mark.parametrize("book", [books.xlsx, books.xls])
def test_a_percent_sign_that_a_format_adds_counts(screen, tmp_path, book):
    cells = row().strip().split(",")
    cells[6] = (0.8, '0.0"%"')
    (tmp_path / "offers").write_bytes(book([HEADER.strip().split(","), cells]))
    assert (
        screen(tmp_path / "offers", "--format", "csv")[0]["cap"] == "13.05"
    )  # (51.30 − 14,000 / 365) / 0.992


def test_a_mistake_on_many_rows_does_not_hide_the_others(screen, sheet):
    first, second = screen(sheet(*[row(price="x")] * 1778, row(mw="0")), status=2).splitlines()
    assert first.endswith("The same in rows 3-1779 (1,778 rows in all).")
    assert "row 1780, column block_mw" in second


def test_a_workbook_has_a_row_for_each_row_of_the_file(screen, sheet, tmp_path):
    path = sheet(row(mw="50"), row("=1+1", year="2040/41"), row(mw="50", price="14"))
    out = tmp_path / "out.xlsx"
    assert screen(path, "--workbook", out) == screen(path)
    book = out.read_bytes()
    assert [[each[name] for name in ("row", "resource", *AMOUNTS[:4])] for each in records_of(book)] == [
        [2, "Unit 1", 13, 13.77, "", 13.77],
        [3, "=1+1", 13, "", "", ""],
        [4, "Unit 1", 14, 13.77, "", 13.77],
    ]
    formulas = formulas_of(book)
    assert formulas.keys() == {"I2", "K2", "I4", "K4"}
    assert formulas["I2"] == formulas["I4"]


def test_a_workbook_that_cannot_be_written_is_refused(screen, sheet, tmp_path):
    path = sheet(row())
    assert "must end in .xlsx" in screen(path, "--workbook", path, status=2)
    assert "cannot be written: No such file" in screen(path, "--workbook", tmp_path / "no/a.xlsx", status=1)
    same = tmp_path / "offers.xlsx"
    same.write_bytes(content := books.xlsx(csv.reader(path.read_text().splitlines())))
    assert "would overwrite an input" in screen(same, "--workbook", same, status=2)
    assert same.read_bytes() == content
