import os
import secrets
from urllib.parse import urlsplit

import psycopg
import pytest

from tests.stack.sites import Site


@pytest.fixture(scope="module")
def new_site(tmp_path_factory):
    """Makes empty installations: each on a database of its own in MSOC_TEST_DATABASE_URL's server, if set."""
    server, made = urlsplit(os.environ.get("MSOC_TEST_DATABASE_URL", "")), []

    def on_server(sql):
        with psycopg.connect(server._replace(path="/postgres").geturl(), autocommit=True) as connection:
            connection.execute(sql)

    def make(*, sqlite=False, **env):
        if server.scheme.startswith("postgres") and not sqlite and "DATABASE_URL" not in env:
            made.append(f"test_msoc_{secrets.token_hex(6)}")
            on_server(f"CREATE DATABASE {made[-1]}")
            env["DATABASE_URL"] = server._replace(path=f"/{made[-1]}").geturl()
        return Site(tmp_path_factory.mktemp("site"), env)

    yield make
    for name in made:
        on_server(f"DROP DATABASE {name} WITH (FORCE)")
