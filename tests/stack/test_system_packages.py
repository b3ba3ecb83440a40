"""The set-up script, on a PATH that holds only pretend package managers."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.stack.harness import ROOT


@pytest.fixture
def install_chromium(tmp_path):
    def run(**programs):
        (tmp_path / "env").symlink_to(shutil.which("env"))
        for name, script in programs.items():
            program = tmp_path / name.replace("_", "-")
            program.write_text(f"#!/bin/sh\n{script}\n")
            program.chmod(0o755)
        (tmp_path / "sample").write_text("#!/bin/sh\n")
        (tmp_path / "sample").chmod(0o755)
        return subprocess.run(
            [sys.executable, ROOT / ".ci" / "system_packages.py", "chromium"],
            cwd=tmp_path,
            env={"PATH": str(tmp_path), "MSOC_TEST_CHROMIUM": "browser"},
            capture_output=True,
            text=True,
            check=True,
        )

    return run


def test_installs_what_is_missing(install_chromium):
    result = install_chromium(
        apt_get=f'echo "apt-get $*"; [ "$1" = install ] && {shutil.which("cp")} sample browser',
        sudo='[ "$1" = -n ] || exec "$@"',
    )
    assert "apt-get update\napt-get install -y --no-install-recommends chromium\n" in result.stdout
    assert result.stderr == ""


def test_prints_the_command_and_goes_on_when_it_cannot(install_chromium):
    result = install_chromium(dnf="exit 1", sudo="exit 1")
    sudo = "" if os.geteuid() == 0 else "sudo "
    assert f"Install it with:\n    {sudo}dnf install -y chromium\n" in result.stderr


def test_leaves_a_machine_alone_that_has_it(install_chromium):
    result = install_chromium(apt_get="echo ran", browser="")
    assert result.stdout + result.stderr == ""
