"""Unit-specific caps and floors: what a seller claims, what that comes to, and what a review changes."""
