"""One archive that holds a whole installation, in a form that either database can load."""
