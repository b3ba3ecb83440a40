"""A private PostgreSQL server, from the programs that the machine has."""

import os
import secrets
import shutil
import signal
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

from tests.stack.harness import PATIENCE_SECONDS, free_port, wait_until

POSTGRESQL_INSTALL_COMMANDS = {
    "apt-get": "apt-get install -y --no-install-recommends postgresql",
    "dnf": "dnf install -y postgresql-server",
    "brew": "brew install postgresql@17",
}
OFF_THE_PATH = ["usr/lib/postgresql/*/bin", "usr/pgsql-*/bin", "*/*/opt/postgresql*/bin"]


def find_postgresql():
    """The folder of the server's programs, or None."""
    if initdb := shutil.which("initdb"):
        return Path(initdb).resolve().parent
    found = (folder for pattern in OFF_THE_PATH for folder in Path("/").glob(pattern))
    return max((folder for folder in found if (folder / "initdb").exists()), default=None)


@contextmanager
def running_postgresql(folder, *initdb_flags, prefix=()):
    """Yield its URL. `prefix` is a command to run it under, which must not leave it root."""
    programs, port, user = find_postgresql(), free_port(), {}
    if not prefix and os.geteuid() == 0:  # It refuses to run as root.
        shutil.chown(folder, "nobody")
        user = {"user": "nobody", "group": Path(folder).stat().st_gid, "extra_groups": []}
    data = ["--pgdata", f"{folder}/data"]
    initdb = [*data, "--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync"]
    quietly = {"cwd": "/", "stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, **user}
    subprocess.run([*prefix, programs / "initdb", *initdb, *initdb_flags], check=True, **quietly)
    options = ["-D", data[1], "-h", "127.0.0.1", "-p", str(port), "-k", "", "-F", "--log_min_messages=fatal"]
    url = f"postgresql://postgres@127.0.0.1:{port}/postgres"
    with subprocess.Popen([*prefix, programs / "postgres", *options], **quietly) as server:
        try:
            wait_until(lambda: server.poll() is not None or _answers(url))
            assert server.poll() is None, "PostgreSQL did not start."
            yield url
        finally:
            server.send_signal(signal.SIGQUIT)
            server.wait(PATIENCE_SECONDS)


def _answers(url):
    with suppress(psycopg.OperationalError), psycopg.connect(url):
        return True
    return False


@contextmanager
def scratch_database(server_url, copy_of=None):
    """Yield the URL of a new database on that server, and drop it afterwards."""
    server, name = urlsplit(server_url), f"test_msoc_{secrets.token_hex(6)}"

    def on_server(sql):
        with psycopg.connect(server._replace(path="/postgres").geturl(), autocommit=True) as connection:
            connection.execute(sql)

    template = f" TEMPLATE {urlsplit(copy_of).path[1:]}" if copy_of else ""
    on_server(f"CREATE DATABASE {name}{template}")
    try:
        yield server._replace(path=f"/{name}").geturl()
    finally:
        on_server(f"DROP DATABASE {name} WITH (FORCE)")
