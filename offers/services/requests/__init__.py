"""Requests for a unit-specific cap or floor, from the first draft to PJM's decision."""
