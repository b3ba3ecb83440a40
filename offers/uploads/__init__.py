"""A wing: sheets that are previewed, and then applied whole."""
