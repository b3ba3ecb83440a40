"""Installs what pip cannot: `system_packages.py pango chromium libreoffice postgresql redis`.

Where that is not possible it prints the command and succeeds, since most of the product works without them.
"""

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from msoc_review.core import pango
from tests.stack.chromium import CHROMIUM_INSTALL_COMMANDS, find_chromium
from tests.stack.libreoffice import LIBREOFFICE_INSTALL_COMMANDS, find_libreoffice
from tests.stack.postgresql import POSTGRESQL_INSTALL_COMMANDS, find_postgresql


class Package(NamedTuple):
    needed_for: str
    is_present: Callable[[], object]
    install_commands: dict[str, str]


def succeeds(*command: str) -> bool:
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True).returncode == 0


def find_redis() -> str | None:
    return shutil.which("redis-server")


REDIS_INSTALL_COMMANDS = {
    "apt-get": "apt-get install -y --no-install-recommends redis-server",
    "dnf": "dnf install -y redis",
    "brew": "brew install redis",
}
PACKAGES = {
    "pango": Package("PDFs", pango.loads, pango.INSTALL_COMMANDS),
    "chromium": Package("browser tests", find_chromium, CHROMIUM_INSTALL_COMMANDS),
    "libreoffice": Package("tests of workbooks", find_libreoffice, LIBREOFFICE_INSTALL_COMMANDS),
    "postgresql": Package("tests on PostgreSQL", find_postgresql, POSTGRESQL_INSTALL_COMMANDS),
    "redis": Package("tests on Redis", find_redis, REDIS_INSTALL_COMMANDS),
}


def ensure(name: str) -> None:
    package = PACKAGES[name]
    if package.is_present():
        return
    missing = f"{name.title()} is missing, so {package.needed_for} will not work."
    manager = next(filter(shutil.which, package.install_commands), None)
    if manager is None:
        print(f"{missing} Install your system's `{name}` package.", file=sys.stderr)
        return

    commands = [package.install_commands[manager]]
    if manager == "apt-get":
        commands.insert(0, "apt-get update")
    sudo = "" if manager == "brew" or os.geteuid() == 0 else "sudo "
    if not sudo or (shutil.which("sudo") and succeeds("sudo", "-n", "true")):
        print(f"Installing {name.title()}, for {package.needed_for}", flush=True)
        for command in commands:
            unattended = f"{sudo}env DEBIAN_FRONTEND=noninteractive {command}"
            subprocess.run(shlex.split(unattended), stdin=subprocess.DEVNULL)
        if package.is_present():
            return
    by_hand = " && ".join(sudo + command for command in commands)
    print(f"{missing} Install it with:\n    {by_hand}", file=sys.stderr)


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        ensure(argument)
