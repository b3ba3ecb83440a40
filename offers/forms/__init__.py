"""Forms turn what was typed into typed input. The rules and the services judge it."""
