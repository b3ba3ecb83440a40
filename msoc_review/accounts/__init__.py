"""Users, sellers, roles and the audit log."""
