"""The pages of a request for a unit-specific cap or floor."""
