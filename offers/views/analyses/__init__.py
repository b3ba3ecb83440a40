"""The market analyses and the auction report."""
