"""Identifiers for URLs and letters. They are random, because a sequence would count rivals' filings."""

import secrets

_UNMISTAKABLE = "23456789ABCDEFGHJKMNPQRSTVWXYZ"


def new_reference() -> str:
    return "-".join("".join(secrets.choice(_UNMISTAKABLE) for _ in range(5)) for _ in range(2))
