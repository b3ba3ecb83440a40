"""The balancing ratio: its files, its studies and their pages."""
