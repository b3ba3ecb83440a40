"""Runs, upgrades, backs up and restores an installation."""
