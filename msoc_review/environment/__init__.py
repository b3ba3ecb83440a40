"""Turns environment variables into settings. A bad value is refused by name; an empty one is unset."""

from msoc_review.environment.broker import broker_socket, broker_url
from msoc_review.environment.databases import database
from msoc_review.environment.folders import (
    KEY_FILE,
    PACKAGE_DIR,
    data_dir,
    default_data_dir,
    files_dir,
    secret_key,
)
from msoc_review.environment.mail import email, sender
from msoc_review.environment.site import port, site_url
from msoc_review.environment.variables import text

__all__ = [
    "KEY_FILE",
    "PACKAGE_DIR",
    "broker_socket",
    "broker_url",
    "data_dir",
    "database",
    "default_data_dir",
    "email",
    "files_dir",
    "port",
    "secret_key",
    "sender",
    "site_url",
    "text",
]
