"""Pango, the system library that WeasyPrint needs: helping to find it, and what to do when it is missing."""

import ctypes
import ctypes.util
import io
import os
import shutil
import sys
from contextlib import redirect_stdout, suppress
from importlib import import_module
from pathlib import Path

INSTALL_COMMANDS = {
    "apt-get": "apt-get install -y libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core",
    "dnf": "dnf install -y pango dejavu-sans-fonts dejavu-serif-fonts",
    "brew": "brew install pango",
}
_SEARCH_PATH = "DYLD_FALLBACK_LIBRARY_PATH"
_USUAL_SEARCH_PATH = "/usr/local/lib:/usr/lib"  # Setting the variable replaces these.


def look_in_homebrew() -> None:
    """Call before importing WeasyPrint. On Apple Silicon, only Homebrew's own Python looks there unasked.

    macOS drops the variable on the way through `make` or `sh`, so exporting it is no mend. Setting it this
    late works because cffi falls back on `ctypes.util.find_library`, which reads it at each call.
    """
    if folder := _homebrew_folder():
        folders = (os.environ.get(_SEARCH_PATH) or _USUAL_SEARCH_PATH).split(":")
        if folder not in folders:
            os.environ[_SEARCH_PATH] = ":".join([folder, *folders])


def loads() -> bool:
    look_in_homebrew()
    # WeasyPrint takes a second to import, so it is asked only in doubt. This library loads the others.
    with suppress(OSError):
        if name := ctypes.util.find_library("pangoft2-1.0"):
            ctypes.CDLL(name)
            return True
    with suppress(OSError), redirect_stdout(io.StringIO()):  # It prints advice of its own.
        import_module("weasyprint")
        return True
    return False


def remedy() -> str:
    if folder := _homebrew_folder():
        return (
            f"It is in {folder}, but is damaged or is for another processor than this Python. "
            "Run `brew reinstall pango`, or install MSOC Review again with Homebrew's python@3.13."
        )
    if sys.platform == "darwin":
        return f"Install it with: {INSTALL_COMMANDS['brew']}"
    for manager, command in INSTALL_COMMANDS.items():
        if shutil.which(manager):
            return f"Install it with: {'' if manager == 'brew' else 'sudo '}{command}"
    return "Install your system's `pango` package."


def _homebrew_folder() -> str | None:
    """On a Mac, the folder where Homebrew has put Pango."""
    folder = Path(os.environ.get("HOMEBREW_PREFIX") or "/opt/homebrew", "lib")
    return str(folder) if sys.platform == "darwin" and (folder / "libpango-1.0.dylib").exists() else None
