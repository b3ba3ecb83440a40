"""Every write, as a keyword-only function in a transaction. Pages, uploads and the demo all use these."""
