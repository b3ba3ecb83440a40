"""MSOC Review: offer cap and floor review for PJM's capacity market."""
