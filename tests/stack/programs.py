"""What a test does without a program that pip cannot install."""

import os

import pytest


def required(path, name, variable):
    """Without it the test skips, except in CI, where a skip would hide the gap."""
    if path:
        return path
    reason = f"{name} was not found. Install it, or set {variable} to its path."
    if os.environ.get("CI", "").lower() in ("true", "1"):
        pytest.fail(reason)
    pytest.skip(reason)
