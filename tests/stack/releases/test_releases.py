"""What each release stored still opens. See `record.py` for how the archives here are made."""

import json
import tarfile
from pathlib import Path

import pytest

from msoc_review import __version__
from tests.stack.releases.surface import facts, surface
from tests.stack.sites import Site

RELEASES = {path.name.removesuffix(".tar.xz"): path for path in Path(__file__).parent.glob("*.tar.xz")}
# Django keeps these up to date by itself, and no backup holds the last.
NOT_OURS = {"cache", "django_migrations", "django_content_type", "auth_permission", "stack_lastrun"}


@pytest.fixture(params=sorted(RELEASES))
def version(request):
    return request.param


@pytest.fixture
def release(version, tmp_path):
    with tarfile.open(RELEASES[version]) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # New in Python 3.11.4.
        archive.extractall(tmp_path)
    return tmp_path


def assert_usable(site, release, only_files=False):
    head = json.loads((release / "survey.json").read_text())["head"]
    site.succeed("verify", "--expect", head)
    inside = {"package": "tests.stack.releases"}
    assert site.call("faults_of_pages", str(release / "survey.json"), only_files, **inside) == []
    _, email, password = json.loads((site.data_dir / "demo-logins.json").read_text())[-1]
    assert site.call("log_in", email, password, **inside) == ["/accounts/two-step/", "/"]


def test_this_release_is_on_record():
    assert __version__ in RELEASES


def test_every_route_command_task_and_name_is_still_there(version):
    promised = facts(Path(__file__).with_name(f"{version}.txt").read_text().splitlines())
    assert len(promised) > 500
    assert promised - facts(surface()) == set()


def test_its_results_read_as_typed_and_screening_again_reopens_nothing(release, version):
    site = Site(release / "data")
    decided = "SELECT id, state FROM offers_offer WHERE state IN ('approved', 'disputed')"
    before = site.query(decided)
    site.succeed("migrate")
    read = site.call("read_and_screen_again", package="tests.stack.releases")
    assert len(before) > 10
    assert site.query(decided) == before
    assert not [words for words in read["words"] if "_" in words]
    assert read["claimed_cpqr"] > 0
    models, outputs, stored, again = zip(
        *site.call("simulate_again", package="tests.stack.releases"), strict=True
    )
    assert again == stored
    if version == "0.1.0":  # What it stored in another form, or got wrong, reads as it was meant.
        assert ["net_eas", "Net E&AS revenue"] in read["lacks"]
        assert ({"Installed", "Drawn output"} <= set(models), max(outputs) > 1.5) == (True, True)


def test_its_data_folder_migrates_with_every_value(release):
    """A migration that moves or rewrites a column must show here where the values went."""
    site = Site(release / "data")
    columns = {
        table: ", ".join(f'"{row[1]}"' for row in site.query(f"PRAGMA table_info({table})"))
        for table in set(site.tables()) - NOT_OURS
    }

    def values():
        return {table: set(site.query(f"SELECT {names} FROM {table}")) for table, names in columns.items()}

    before, files = values(), site.files()
    assert all(rows for table, rows in before.items() if table.startswith(("accounts_", "offers_", "simul")))
    site.succeed("migrate")
    after = values()
    assert {table: lost for table, rows in before.items() if (lost := rows - after[table])} == {}
    assert site.files() == files
    assert_usable(site, release)


def test_its_backup_restores(release, new_site):
    site, original = new_site(), Site(release / "data")
    site.succeed("restore", release / "backup.zip")
    for table in set(original.tables()) - NOT_OURS:
        assert site.count(table) >= original.count(table), table
    assert site.files() == original.files()
    assert_usable(site, release, only_files=not site.url)  # The test above opens every page on SQLite.
