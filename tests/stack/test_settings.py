import json
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from msoc_review import environment
from msoc_review.stack.checks import data_folder_is_private
from tests.stack import harness


def load(data_dir, module="msoc_review.settings", **env):
    """The settings that a new process would have."""
    script = f"""
import json, {module} as settings
print(json.dumps({{name: value for name, value in vars(settings).items() if name.isupper()}}, default=str))
"""
    return json.loads(
        subprocess.check_output(
            [sys.executable, "-c", script], cwd=harness.ROOT, env=harness.environment(data_dir, **env)
        )
    )


def test_defaults_stay_in_the_data_folder(tmp_path):
    settings = load(tmp_path, DATABASE_URL="", PORT="")
    assert settings["DATABASES"]["default"]["NAME"] == str(tmp_path / "msoc.sqlite3")
    assert settings["EMAIL_FILE_PATH"] == str(tmp_path / "mail")
    assert settings["SITE_URL"] == "http://127.0.0.1:8000"
    assert not settings["SESSION_COOKIE_SECURE"]
    assert settings["ALLAUTH_TRUSTED_PROXY_COUNT"] == 0


def test_hosts_origins_and_cookies_follow_the_site_url(tmp_path):
    settings = load(tmp_path, MSOC_SITE_URL="https://MSOC.example.org:8443/")
    assert settings["ALLOWED_HOSTS"] == ["msoc.example.org", "127.0.0.1", "localhost"]
    assert settings["CSRF_TRUSTED_ORIGINS"] == ["https://msoc.example.org:8443"]
    assert settings["SESSION_COOKIE_SECURE"]
    assert settings["CSRF_COOKIE_SECURE"]
    assert settings["ALLAUTH_TRUSTED_PROXY_COUNT"] == 1


def test_services_come_from_urls(tmp_path):
    settings = load(
        tmp_path,
        DATABASE_URL="postgresql://msoc:p%40ss@db.invalid/filings?sslmode=require",
        REDIS_URL="rediss://queue.invalid/2",
        EMAIL_URL="smtp+tls://msoc:p%40ss@mail.invalid:587",
    )
    database = settings["DATABASES"]["default"]
    assert (database["NAME"], database["PASSWORD"]) == ("filings", "p@ss")
    assert database["OPTIONS"]["sslmode"] == "require"
    assert settings["BROKER_SOCKET"] is None
    assert settings["CELERY_BROKER_URL"] == "rediss://queue.invalid/2?ssl_cert_reqs=required"
    assert (settings["EMAIL_HOST_PASSWORD"], settings["EMAIL_PORT"]) == ("p@ss", 587)
    assert settings["EMAIL_USE_TLS"]


def test_tests_ignore_a_developers_services(tmp_path):
    settings = load(
        tmp_path,
        "tests.settings",
        DATABASE_URL="postgresql://db.invalid/filings",
        REDIS_URL="redis://queue.invalid",
        EMAIL_URL="smtp://mail.invalid",
    )
    assert ".invalid" not in json.dumps(settings)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("PORT", "http"),
        ("PORT", "70000"),
        ("MSOC_SITE_URL", "msoc.example.org"),
        ("MSOC_SITE_URL", "https://example.org/msoc"),
        ("MSOC_SITE_URL", "https://example.org:port"),
        ("DATABASE_URL", "mysql://msoc:hunter2@db.invalid/filings"),
        ("DATABASE_URL", "postgresql://msoc:hunter2@db.invalid:port/filings"),
        ("REDIS_URL", "amqp://msoc:hunter2@queue.invalid"),
        ("REDIS_URL", "redis://:hunter2/more@queue.invalid:6379/0"),
        ("REDIS_URL", "redis://queue.invalid:6379/nine"),
        ("EMAIL_URL", "smtp://msoc:25/hunter2@mail.invalid"),
        ("EMAIL_URL", "msoc:hunter2@mail.invalid"),
        ("MSOC_DATA_DIR", __file__),
        ("MSOC_FILES_DIR", f"{__file__}.unmounted"),
        ("MSOC_SECRET_KEY", "hunter2"),
    ],
    ids=lambda value: value.rpartition("/")[2],
)
def test_a_bad_value_is_named_without_its_password(tmp_path, name, value):
    result = harness.manage("check", data_dir=tmp_path, **{name: value})
    assert result.returncode == 2
    [message] = result.stderr.splitlines()
    assert name in message
    assert "hunter2" not in message


def test_starting_together_agrees_on_one_private_key(tmp_path):
    with ThreadPoolExecutor(16) as pool:
        [key] = set(pool.map(environment.secret_key, [tmp_path] * 64))
    [file] = tmp_path.iterdir()
    assert len(key) >= 50
    assert stat.S_IMODE(file.stat().st_mode) == 0o600


def test_an_installed_package_keeps_its_data_with_the_user(tmp_path, monkeypatch):
    monkeypatch.setattr(environment.folders, "PACKAGE_DIR", tmp_path / "site-packages" / "msoc_review")
    monkeypatch.delenv("MSOC_DATA_DIR")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "share"))
    assert environment.data_dir() == tmp_path / "share" / "msoc-review"


def test_an_open_data_folder_gets_a_warning(tmp_path, settings):
    settings.DATA_DIR = tmp_path
    tmp_path.chmod(0o700)
    assert data_folder_is_private() == []
    tmp_path.chmod(0o755)
    [warning] = data_folder_is_private()
    assert "chmod 700" in warning.hint


@pytest.mark.skipif(connection.vendor != "sqlite", reason="The tests are on PostgreSQL.")
def test_sqlite_is_a_file_that_processes_can_share(db):
    with connection.cursor() as cursor:
        assert cursor.execute("PRAGMA journal_mode").fetchone() == ("wal",)
        assert cursor.execute("PRAGMA busy_timeout").fetchone() == (30_000,)
