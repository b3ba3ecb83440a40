"""Auctions, resources, cap requests, offers and determinations."""
