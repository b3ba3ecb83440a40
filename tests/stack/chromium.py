"""Finds the system's Chromium for browser tests."""

import os
import shutil

import pytest

CHROMIUM_INSTALL_COMMANDS = {
    "apt-get": "apt-get install -y --no-install-recommends chromium",
    "dnf": "dnf install -y chromium",
    "brew": "brew install --cask google-chrome",
}
USUAL_NAMES = [
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
]


def find_chromium():
    chosen = os.environ.get("MSOC_TEST_CHROMIUM")
    return next(filter(None, map(shutil.which, [chosen] if chosen else USUAL_NAMES)), None)


def require_chromium():
    """The browser's path. Without one the test skips, except in CI, where a skip would hide the gap."""
    if path := find_chromium():
        return path
    reason = "Chromium was not found. Install it, or set MSOC_TEST_CHROMIUM to its path."
    if os.environ.get("CI", "").lower() in ("true", "1"):
        pytest.fail(reason)
    pytest.skip(reason)
