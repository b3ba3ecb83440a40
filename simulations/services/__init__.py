"""Every write to histories and runs."""
