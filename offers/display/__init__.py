"""How a stored result is shown. Pages, letters and exports share these."""
