"""Several `serve`s, each with a data folder of its own, as one installation."""

import hashlib
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from tests.stack.harness import free_port, manage, wait_until
from tests.stack.traffic import Users, fetch

KEY = "a key that every host is given, with more than fifty characters"
OTHER_KEY = KEY.upper()
REDIS_URL = os.environ.get("MSOC_TEST_REDIS_URL")
LAYOUTS = [
    ["--only", "web", "--web-processes", "1"],
    ["--only", "web", "--only", "beat", "--bind", "127.0.0.1", "--web-processes", "3"],
    ["--only", "worker,simulations,beat", "--worker-processes", "1", "--simulation-processes", "1"],
]


def running(stack):
    words = ("gunicorn", "--queues=celery", "--queues=simulations", "--scheduler", "valkey")
    commands = stack.descendants().values()
    return {word: found for word in words if (found := sum(word in command for command in commands))}


@pytest.mark.skipif(
    not (REDIS_URL and os.environ.get("MSOC_TEST_DATABASE_URL")),
    reason="Several hosts need PostgreSQL and Redis: set MSOC_TEST_DATABASE_URL and MSOC_TEST_REDIS_URL.",
)
def test_hosts_that_start_together_share_logins_jobs_and_files(new_site, tmp_path):
    shared = {"MSOC_FILES_DIR": str(tmp_path), "MSOC_SECRET_KEY": KEY, "MSOC_SITE_URL": "http://localhost"}
    first = new_site(REDIS_URL=REDIS_URL, **shared)
    hosts = [first, new_site(**first.env), new_site(**first.env)]
    with ExitStack() as stacks:
        with ThreadPoolExecutor(3) as pool:  # On an empty database, so that each wants to migrate.
            starting = [host.serving(*flags) for host, flags in zip(hosts, LAYOUTS, strict=True)]
            one, two, workers = pool.map(stacks.enter_context, starting)
        assert first.query("SELECT app FROM django_migrations GROUP BY app, name HAVING count(*) > 1") == []
        assert first.count("stack_installation") == 1
        wait_until(lambda: running(two) == {"gunicorn": 1 + 3, "--scheduler": 1})
        assert running(one) == {"gunicorn": 1 + 1}
        assert running(workers) == {"--queues=celery": 2, "--queues=simulations": 2, "--scheduler": 1}
        wait_until(lambda: one.health()[0] == two.health()[0] == 200)

        seeded = first.call("seed")
        on_one, on_two, case = Users(one.port, seeded), Users(two.port, seeded), seeded["cases"][0]
        answers = [on_one.submit(case), on_one.attach(case), on_two.decide(case), on_two.simulate()]
        assert [answer.status for answer in answers] == [302] * 4
        for table in ("offers_letter", "simulations_run"):
            wait_until(lambda table=table: first.count(f"{table} WHERE status = 'done'") == 2)
        for users, kind in [(on_one, "letter"), (on_two, "document")]:
            reference, digest = first.query(f"SELECT reference, sha256 FROM offers_{kind} ORDER BY id")[-1]
            assert hashlib.sha256(users.send("seller", f"/{kind}s/{reference}/").body).hexdigest() == digest

        workers.stop()
        assert one.health() == (503, {"database": True, "broker": True, "worker": False, "beat": True})
        assert on_one.submit(case).status == 302
    for host in hosts:
        assert [path.name for path in host.data_dir.iterdir() if path.name != "mail"] == ["stack.lock"]


@pytest.fixture(scope="module")
def site(new_site, tmp_path_factory):
    site = new_site(
        with_tables=True, MSOC_FILES_DIR=str(tmp_path_factory.mktemp("files")), MSOC_SECRET_KEY=KEY
    )
    site.seeded = site.call("seed")
    with site.serving():
        return site


def test_refuses_another_files_folder(site, tmp_path):
    assert "is not this database's files folder" in site.refusal("serve", MSOC_FILES_DIR=str(tmp_path))
    assert list(tmp_path.iterdir()) == []


def test_other_commands_name_a_forgotten_setting(site, tmp_path):
    assert "is not this database's files folder" in site.refusal("verify", MSOC_FILES_DIR=str(tmp_path))
    assert "MSOC_SECRET_KEY" in site.refusal("invite_admin", "a@test.example", MSOC_SECRET_KEY="")
    nowhere = f"postgresql://127.0.0.1:{free_port()}/msoc"
    assert "Cannot open the database" in site.refusal("verify", DATABASE_URL=nowhere)


def test_refuses_another_database_and_leaves_it_empty(site, new_site):
    stranger = new_site(MSOC_FILES_DIR=str(site.files_dir), MSOC_SECRET_KEY=KEY)
    assert "belong to another database. Check DATABASE_URL" in stranger.refusal("serve")
    assert stranger.tables() == []


def test_refuses_another_key_until_told_that_it_is_new(site):
    assert "must set MSOC_SECRET_KEY to the same value" in site.refusal("serve", MSOC_SECRET_KEY="")
    with site.serving("--new-key", MSOC_SECRET_KEY=OTHER_KEY) as stack:
        assert fetch(stack.port, "/", session=site.seeded["seller"]).status == 302
    assert "must set MSOC_SECRET_KEY to the same value" in site.refusal("serve")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--only web", "--only needs DATABASE_URL to name PostgreSQL and REDIS_URL"),
        ("--only web,mail", "'mail' is not one of web, worker, simulations, beat"),
        ("--bind 127.0.0.2", "set MSOC_SITE_URL"),
        ("--bind 127.0.0.1:80", "is not an IP address"),
        ("--web-processes 0", "'0' is not a number from 1"),
    ],
)
def test_names_what_is_wrong_with_a_flag(tmp_path, flags, message):
    done = manage("serve", *flags.split(), data_dir=tmp_path)
    assert done.returncode != 0
    assert message in done.stderr
