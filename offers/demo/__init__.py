"""Fictional data for `manage.py demo`, made through the same services that the pages use."""

from offers.demo.accounts import Login, is_loaded
from offers.demo.loading import load

__all__ = ["Login", "is_loaded", "load"]
