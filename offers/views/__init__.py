"""Pages. Each finds its objects through `offers.views.lookups`, and writes through a service."""
