"""Market analyses. None of them affects a verdict."""
