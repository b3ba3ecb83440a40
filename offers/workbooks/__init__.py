"""Derivations as workbooks of live formulas. They are made from stored results alone. No Django."""
