"""Certificates and roles, on a server of the tests' own."""

import os
import shutil
import subprocess
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

import psycopg
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from tests.stack.harness import wait_until
from tests.stack.postgresql import find_postgresql, running_postgresql, scratch_database
from tests.stack.sites import Site

pytestmark = [
    pytest.mark.database,
    pytest.mark.skipif(
        not (os.environ.get("MSOC_TEST_DATABASE_URL") and find_postgresql()),
        reason="Runs with the PostgreSQL tests, and needs `initdb`.",
    ),
]
EMPTY = "The database is empty"


def write_certificate(path):
    """For localhost, signed by itself. Its key is in the same file."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name, day = x509.Name.from_rfc4514_string("CN=localhost"), timedelta(days=1)
    unsigned = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    certificate = unsigned.sign(key, hashes.SHA256()).public_bytes(Encoding.PEM)
    path.touch(0o600)
    path.write_bytes(certificate + key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
    return path


def psql(url, script):
    command = [find_postgresql() / "psql", "--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", url]
    subprocess.run(command, input=script, text=True, check=True, stdout=subprocess.DEVNULL)


@pytest.fixture(scope="module")
def folder():
    with tempfile.TemporaryDirectory(prefix="msoc-", dir="/tmp") as name:  # The server's user can reach it.
        yield Path(name)


@pytest.fixture(scope="module")
def server(folder):
    with running_postgresql(folder) as url:
        pem = write_certificate(folder / "server.pem")
        shutil.chown(pem, folder.stat().st_uid)
        tls = {"ssl_cert_file": pem, "ssl_key_file": pem, "ssl": "on"}
        script = "".join(f"ALTER SYSTEM SET {name} = '{value}';" for name, value in tls.items())
        psql(url, f"{script} SELECT pg_reload_conf(); CREATE ROLE msoc LOGIN;")

        def has_tls():
            with psycopg.connect(url) as connection:
                return connection.pgconn.ssl_in_use

        wait_until(has_tls)
        yield url


def test_each_step_towards_verify_full_is_named(server, folder, tmp_path):
    def answer(root, host="localhost", **env):
        url = f"{server.replace('127.0.0.1', host)}?sslmode=verify-full{root and f'&sslrootcert={root}'}"
        return Site(tmp_path, {"DATABASE_URL": url, "HOME": str(tmp_path)}).refusal("verify", **env)

    right, wrong = folder / "server.pem", write_certificate(tmp_path / "other.pem")
    assert "end DATABASE_URL with &sslrootcert=" in answer("")
    assert "must be a name in the server's certificate" in answer(right, host="127.0.0.1")
    assert EMPTY in answer(right)
    assert "set SSL_CERT_FILE" in answer("system", SSL_CERT_FILE=str(wrong))
    assert EMPTY in answer("system", SSL_CERT_FILE=str(right))


def test_a_role_without_rights_is_told_a_mend_that_works(server, tmp_path):
    with scratch_database(server) as owners:
        site = Site(tmp_path, {"DATABASE_URL": owners.replace("postgres@", "msoc@")})

        def refusal(*command):
            said = site.refusal(*command)
            assert "The role in DATABASE_URL lacks a right" in said
            return said

        psql(owners, "REVOKE ALL ON SCHEMA public FROM PUBLIC")
        assert "may use no schema" in refusal("verify")
        psql(owners, "GRANT USAGE ON SCHEMA public TO msoc")
        assert "permission denied for schema public" in refusal("migrate")

        site.succeed("migrate", DATABASE_URL=owners)
        assert "permission denied for table" in refusal("showmigrations")  # One of Django's own.
        psql(owners, "GRANT SELECT ON ALL TABLES IN SCHEMA public TO msoc")
        site.succeed("backup", tmp_path)  # Reading is all that it needs.
        said = refusal("serve")
        assert "may not read and write the table" in said

        psql(owners, "DROP TRIGGER accounts_auditevent_no_truncate ON accounts_auditevent")
        psql(owners, said.partition("run:\n")[2])
        site.succeed("migrate")  # Which must make that trigger again.
        site.succeed("invite_admin", "admin@test.example")
