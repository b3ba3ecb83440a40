"""Clearing an auction on the site, for the monitor's staff only."""
