"""CPQR simulations."""
