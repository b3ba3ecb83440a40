"""What the project says that it needs: its dependencies, a Python and a platform."""

import ast
import platform
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest

from tests.stack.harness import ROOT

OURS = ("msoc_review", "offers", "simulations")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def names(requirements):
    return {re.split(r"[^\w-]", each)[0].lower().replace("_", "-") for each in requirements}


def imported(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_what_is_imported_is_declared():
    modules = {module for top in OURS for path in (ROOT / top).rglob("*.py") for module in imported(path)}
    providers, declared = packages_distributions(), names(PROJECT["dependencies"])
    theirs = modules - {*OURS, *sys.stdlib_module_names}
    assert "django" in theirs
    assert {module for module in theirs if not names(providers[module]) & declared} == set()


def test_what_is_declared_is_pinned():
    pinned = names((ROOT / ".ci" / "constraints.txt").read_text().splitlines())
    assert names(PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]) - pinned == set()


@pytest.fixture
def fault_on(monkeypatch):
    def fault(system="Linux", machine="x86_64", libc=("glibc", "2.28"), macos="13.0", python="3.11.0"):
        monkeypatch.setattr(platform, "system", lambda: system)
        monkeypatch.setattr(platform, "machine", lambda: machine)
        monkeypatch.setattr(platform, "libc_ver", lambda: libc)
        monkeypatch.setattr(platform, "mac_ver", lambda: (macos, (), machine))
        monkeypatch.setattr(platform, "python_version_tuple", lambda: tuple(python.split(".")))
        return runpy.run_path(str(ROOT / ".ci" / "supported.py"))["fault"]()

    monkeypatch.delenv("FROM_SOURCE", raising=False)
    return fault


@pytest.mark.parametrize(
    "host",
    [{}, {"machine": "aarch64", "libc": ("glibc", "2.100")}, {"system": "Darwin", "machine": "arm64"}],
)
@pytest.mark.parametrize("python", ["3.11.0", "3.14.9"])
def test_a_host_with_wheels_passes(fault_on, host, python):
    assert fault_on(**host, python=python) is None


@pytest.mark.parametrize(
    ("host", "words"),
    [
        ({"python": "3.10.13"}, "3.11 to 3.14, not 3.10. .* make PYTHON="),
        ({"python": "3.15.0"}, "3.11 to 3.14, not 3.15. .* make PYTHON="),
        ({"system": "Darwin"}, "Intel Macs. On Apple Silicon, name an arm64 Python.* virtual machine"),
        ({"system": "Darwin", "machine": "arm64", "macos": "12.7.6"}, "macOS 13 or later, not 12.7.6"),
        ({"libc": ("glibc", "2.27")}, "glibc 2.28 or later, not 2.27. Use Debian"),
        ({"libc": ("", "")}, "not musl .* Use Debian"),
        ({"machine": "armv7l"}, "this is armv7l"),
        ({"system": "Windows"}, "use WSL"),
    ],
)
def test_any_other_is_told_the_mend(fault_on, host, words):
    assert re.search(words, fault_on(**host))


def test_building_from_source_lifts_the_limit_on_platforms_alone(fault_on, monkeypatch):
    monkeypatch.setenv("FROM_SOURCE", "1")
    assert fault_on(system="Darwin") is None
    assert "not 3.15" in fault_on(system="Darwin", python="3.15.0")


@pytest.fixture
def make_venv(tmp_path):
    """The script in a folder of its own, on a PATH of Pythons that pretend a version and install nothing."""
    shutil.copytree(ROOT / ".ci", tmp_path / ".ci")
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    (tmp_path / "dirname").symlink_to(shutil.which("dirname"))
    (tmp_path / ".venv" / "bin").mkdir(parents=True)

    def run(pythons, **env):
        for name, version in pythons.items():
            pretend = f"import platform; platform.python_version_tuple = lambda: {version.split('.')}"
            check = f"{pretend}; import runpy; runpy.run_path('$1', run_name='__main__')"
            (tmp_path / name).write_text(
                f"""#!/bin/sh
                case "$1 $2" in
                    .ci/*) exec "{sys.executable}" -c "{check}";;
                    --version*) echo Python {version};;
                    "-m venv") "{shutil.which("cp")}" "$0" .venv/bin/python;;
                    "-m pip") echo "$*";;
                esac"""
            )
            (tmp_path / name).chmod(0o755)
        command = [shutil.which("sh"), tmp_path / ".ci" / "make_venv.sh"]
        return subprocess.run(command, env={"PATH": str(tmp_path), **env}, capture_output=True, text=True)

    return run


def test_a_python_that_is_too_new_is_passed_over_and_nothing_is_compiled(make_venv):
    done = make_venv({"python3": "3.15.0", ".venv/bin/python": "3.15.0", "python3.12": "3.12.1"})
    assert (done.returncode, done.stderr) == (0, "")
    assert "Building .venv with Python 3.12.1" in done.stdout
    assert "--only-binary=:all:" in done.stdout


@pytest.mark.parametrize(
    ("pythons", "env", "words"),
    [
        ({"python3": "3.15.0"}, {}, "not 3.15"),
        ({"python3": "3.12.1", "mine": "3.10.0"}, {"PYTHON": "mine"}, "not 3.10"),
        ({}, {}, "Found no Python"),
    ],
)
def test_without_a_python_that_will_do_nothing_is_built(make_venv, pythons, env, words):
    done = make_venv(pythons, **env)
    assert (done.returncode, done.stdout) == (1, "")
    assert words in done.stderr
