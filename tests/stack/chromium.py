"""Finds the system's Chromium for browser tests."""

import os
import shutil

from tests.stack.programs import required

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
    return required(find_chromium(), "Chromium", "MSOC_TEST_CHROMIUM")
