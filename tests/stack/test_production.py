"""The settings of a site behind a TLS proxy."""

import sys

import pytest

from tests.stack.harness import manage, running_stack
from tests.stack.traffic import fetch

SITE = "https://msoc.example.org"


def test_djangos_deployment_checks_find_nothing(tmp_path):
    done = manage("check", "--deploy", "--fail-level=DEBUG", data_dir=tmp_path, MSOC_SITE_URL=SITE)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout == "System check identified no issues (0 silenced).\n"


def test_pages_need_https_and_the_health_check_does_not():
    address = "127.0.0.2" if sys.platform == "linux" else "127.0.0.1"  # macOS has only the one.
    with running_stack("serve", "--bind", address, env={"MSOC_SITE_URL": SITE}) as stack:

        def get(path, **headers):
            return fetch(stack.port, path, address=address, headers={"Host": "localhost"} | headers)

        assert get("/healthz").status == 200
        assert get("/accounts/login/", **{"X-Forwarded-Proto": "https"}).status == 400
        plain = get("/accounts/login/", Host="msoc.example.org")
        assert (plain.status, plain.headers["Location"]) == (301, f"{SITE}/accounts/login/")
        proxied = get("/accounts/login/", Host="msoc.example.org", **{"X-Forwarded-Proto": "https"})
        assert proxied.status == 200
        assert proxied.headers["Strict-Transport-Security"].startswith("max-age=31536000")
        assert "Secure" in proxied.headers["Set-Cookie"]
        assert get("/healthz", Host="other.example.org").status == 400
        if address != "127.0.0.1":
            with pytest.raises(ConnectionRefusedError):
                stack.health()


def test_connections_to_postgresql_are_kept_and_a_cut_one_fails_no_request(new_site):
    site = new_site(with_tables=True)
    if not site.url:
        pytest.skip("Needs PostgreSQL: set MSOC_TEST_DATABASE_URL.")
    others = "pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
    with site.serving("--web-processes=1") as stack:
        for _ in range(3):
            assert {stack.health("?only=database")[0] for _ in range(8)} == {200}
            assert site.query(f"SELECT pg_terminate_backend(pid, 5000) FROM {others}")
