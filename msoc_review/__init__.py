"""MSOC Review: offer cap and floor review for PJM's capacity market."""

__version__ = "0.2.0"
