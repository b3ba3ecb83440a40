"""A wing: CPQR simulations for a case, and for a whole auction."""
