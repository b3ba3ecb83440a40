import sqlite3
from contextlib import closing

from tests.stack.harness import manage, running_stack


def accounts(data_dir):
    with closing(sqlite3.connect(data_dir / "msoc.sqlite3")) as database:
        return dict(database.execute("SELECT email, password FROM accounts_user"))


def test_a_second_start_keeps_the_data_and_serve_refuses_it(tmp_path):
    with running_stack("demo", data_dir=tmp_path) as first:
        assert first.health()[0] == 200
        emails = {first.login(role).email for role in ("seller", "reviewer", "admin")}
        logins, output = first.logins, first.output
    stored = accounts(tmp_path)
    assert len(emails) == 3
    assert emails <= stored.keys()
    assert "Traceback" not in output

    with running_stack("demo", data_dir=tmp_path) as second:
        assert second.logins == logins
    assert accounts(tmp_path) == stored

    refused = manage("serve", data_dir=tmp_path)
    assert refused.returncode == 1
    assert "holds demo data" in refused.stderr
