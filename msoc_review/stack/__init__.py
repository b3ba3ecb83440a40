"""Runs the web server, broker, worker and scheduler as one command."""
