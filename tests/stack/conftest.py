import os
from contextlib import ExitStack

import pytest

from tests.stack.postgresql import scratch_database
from tests.stack.sites import Site


@pytest.fixture(scope="module")
def new_site(tmp_path_factory):
    """Makes empty installations: each on a database of its own in MSOC_TEST_DATABASE_URL's server, if set."""
    server = os.environ.get("MSOC_TEST_DATABASE_URL", "")
    with ExitStack() as databases:

        def make(*, sqlite=False, **env):
            if server.startswith("postgres") and not sqlite and "DATABASE_URL" not in env:
                env["DATABASE_URL"] = databases.enter_context(scratch_database(server))
            return Site(tmp_path_factory.mktemp("site"), env)

        yield make
