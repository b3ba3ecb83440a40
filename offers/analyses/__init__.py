"""A wing: the market analyses. Their arithmetic is in `offers.rules.analyses`."""
