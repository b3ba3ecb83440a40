"""Pages of histories and runs. Those that need an auction or a resource are in `offers.risk`."""
