import sqlite3
from contextlib import closing

from tests.stack.harness import LOGIN_LINE, manage, running_stack


def accounts(data_dir):
    with closing(sqlite3.connect(data_dir / "msoc.sqlite3")) as database:
        return dict(database.execute("SELECT email, password FROM accounts_user"))


def test_a_second_start_keeps_the_data_and_serve_refuses_it(demo_folder):
    first, stored = (demo_folder / "first.log").read_text(), accounts(demo_folder)
    assert "Traceback" not in first

    with running_stack("demo", data_dir=demo_folder) as second:
        assert second.health()[0] == 200
        assert second.logins == LOGIN_LINE.findall(first)
        emails = {second.login(role).email for role in ("seller", "reviewer", "admin")}
    assert len(emails) == 3
    assert emails <= stored.keys()
    assert accounts(demo_folder) == stored

    refused = manage("serve", data_dir=demo_folder)
    assert refused.returncode == 1
    assert "holds demo data" in refused.stderr
