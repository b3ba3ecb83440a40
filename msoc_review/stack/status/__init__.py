"""The administrators' status page."""
