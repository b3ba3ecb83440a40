"""Clearing a base auction: an estimate for review, never PJM's result. Floats, in NumPy."""
