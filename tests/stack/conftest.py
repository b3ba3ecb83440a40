import os
import shutil
from contextlib import ExitStack
from functools import cache

import pytest

from tests.stack.postgresql import scratch_database
from tests.stack.sites import Site


def _server():
    url = os.environ.get("MSOC_TEST_DATABASE_URL", "")
    return url if url.startswith("postgres") else ""


@pytest.fixture(scope="session")
def migrated_once(tmp_path_factory):
    """Gives an installation with only its tables, on that server or on SQLite. A copy saves seconds."""
    with ExitStack() as databases:

        @cache
        def original(server):
            env = {"DATABASE_URL": databases.enter_context(scratch_database(server))} if server else {}
            site = Site(tmp_path_factory.mktemp("migrated"), env)
            site.succeed("migrate")
            return site

        yield original


@pytest.fixture(scope="module")
def new_site(tmp_path_factory, migrated_once):
    """Makes empty installations: each on a database of its own in MSOC_TEST_DATABASE_URL's server, if set."""
    with ExitStack() as databases:

        def make(*, sqlite=False, with_tables=False, **env):
            folder, server = tmp_path_factory.mktemp("site"), "" if sqlite else _server()
            if server and "DATABASE_URL" not in env:
                like = migrated_once(server).url if with_tables else None
                env["DATABASE_URL"] = databases.enter_context(scratch_database(server, like))
            elif with_tables:
                shutil.copy(migrated_once("").data_dir / "msoc.sqlite3", folder)
            return Site(folder, env)

        yield make
