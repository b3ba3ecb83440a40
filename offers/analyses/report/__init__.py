"""The auction report."""
