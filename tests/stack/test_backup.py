import hashlib
import json
import os
import re
import sqlite3
import stat
import zipfile
from copy import deepcopy

import psycopg
import pytest
from pyrage.x25519 import Identity

from msoc_review.core.errors import Refusal
from msoc_review.stack.backups import restore
from tests.stack.traffic import at_work, fetch, log_in

KEY = "a key that is kept somewhere else, with more than fifty characters"
NOT_KEPT = ("cache", "django_migrations", "django_session", "stack_lastrun")


def kept_rows(site):
    return {table: rows for table, rows in site.rows().items() if table not in NOT_KEPT}


def last_runs(site):
    return dict(site.query("SELECT of, detail FROM stack_lastrun"))


def assert_empty(site):
    assert (site.tables(), site.files()) == ([], {})


@pytest.fixture(scope="module")
def source(new_site, tmp_path_factory):
    """An installation at rest, and a backup of it. No test may change either."""
    site = new_site(with_tables=True)
    site.seeded = site.call("seed")
    with site.serving():
        pass
    site.query("UPDATE offers_offer SET draft = 'null' WHERE id = 2")  # JSON's null, where others have SQL's.
    folder = tmp_path_factory.mktemp("backups")
    site.said = site.succeed("backup", folder)
    site.noted = last_runs(site)
    [site.archive] = folder.iterdir()
    return site


@pytest.fixture
def altered(source, tmp_path):
    """A copy of the archive with entries changed. With `rehash` the manifest agrees with the changes."""

    def make(changes=(), *, rehash=False, **manifest_changes):
        with zipfile.ZipFile(source.archive) as original:
            entries = {name: original.read(name) for name in original.namelist()}
        manifest = json.loads(entries["manifest.json"])
        for name, change in dict(changes).items():
            entries[name] = change(entries.get(name))
            if rehash:
                digest = hashlib.sha256(entries[name]).hexdigest()
                manifest["entries"][name] = {"size": len(entries[name]), "sha256": digest}
        manifest |= {name: change(manifest[name]) for name, change in manifest_changes.items()}
        if "manifest.json" not in changes:
            entries["manifest.json"] = json.dumps(manifest)
        with zipfile.ZipFile(tmp_path / "altered.zip", "w") as copy:
            for name, content in entries.items():
                if content is not None:
                    copy.writestr(name, content)
        return tmp_path / "altered.zip"

    return make


def test_every_row_and_file_comes_back_and_the_site_works(source, new_site):
    target = new_site()
    target.succeed("restore", source.archive)
    before = kept_rows(source)
    assert sum(map(bool, before.values())) >= 20
    assert any(re.search(r":\d\d\.\d{4,}", str(row)) for row in before["accounts_auditevent"])
    assert kept_rows(target) == before
    assert len(source.files()) >= 5
    assert target.files() == source.files()
    assert (target.data_dir / "secret_key").read_text() == (source.data_dir / "secret_key").read_text()
    assert {stat.S_IMODE(path.stat().st_mode) for path in target.files_dir.rglob("*")} == {0o600, 0o700}
    with pytest.raises((sqlite3.IntegrityError, psycopg.IntegrityError), match="append-only"):
        target.query("DELETE FROM offers_decision")

    with target.serving() as stack:
        assert fetch(stack.port, "/", session=source.seeded["seller"]).status == 302
        session = log_in(stack.port, *source.seeded["login"])
        path = f"/cases/{source.seeded['cases'][0]}/documents/"
        assert fetch(stack.port, path, file=("new.txt", b"new"), session=session).status == 302
    assert target.count("offers_document") == source.count("offers_document") + 1


def test_the_archive_is_private_and_holds_no_session(source):
    assert stat.S_IMODE(source.archive.stat().st_mode) == 0o600
    with zipfile.ZipFile(source.archive) as archive:
        assert not any(source.seeded["seller"].encode() in archive.read(name) for name in archive.namelist())
    assert "is whole" in source.succeed("restore", "--check", source.archive)


def test_a_plain_archive_comes_with_a_warning(source):
    assert "It is not encrypted" in source.said
    assert "set MSOC_BACKUP_RECIPIENTS" in source.said
    assert re.fullmatch(r"Not encrypted, \d+\.\d MB", source.noted["backup"])


def test_an_encrypted_archive_restores_with_either_key_and_only_whole(source, new_site, tmp_path_factory):
    folder, out, target = tmp_path_factory.mktemp("keys"), tmp_path_factory.mktemp("out"), new_site()
    first, second, wrong = pairs = [Identity.generate() for _ in range(3)]
    for number, key in enumerate(pairs):
        (folder / f"{number}.txt").write_text(f"{key}\n")
    source.succeed("backup", out, MSOC_BACKUP_RECIPIENTS=f"{first.to_public()}, {second.to_public()}")
    [path] = out.iterdir()
    assert (path.suffixes, stat.S_IMODE(path.stat().st_mode)) == ([".zip", ".age"], 0o600)
    assert b"manifest.json" not in path.read_bytes()
    assert re.fullmatch(r"Encrypted, \d+\.\d MB", last_runs(source)["backup"])
    assert "is whole" in source.succeed("restore", "--check", path, "--identity", folder / "0.txt")

    (cut := folder / "cut.age").write_bytes(path.read_bytes()[:-1])
    with pytest.raises(Refusal, match=r"is encrypted.*--identity"):
        restore.check(path)
    assert str(wrong.to_public()) in target.refusal("restore", path, "--identity", folder / "2.txt")
    assert "cut short" in target.refusal("restore", cut, "--identity", folder / "1.txt")
    assert_empty(target)

    target.succeed("restore", path, "--identity", folder / "1.txt")
    assert (kept_rows(target), target.files()) == (kept_rows(source), source.files())
    assert last_runs(target) == {}
    target.succeed("verify")
    assert last_runs(target)["verify"].startswith("Checked ")


def test_a_backup_that_should_be_encrypted_is_never_plain(source, tmp_path):
    key = Identity.generate()
    said = source.refusal("backup", tmp_path, MSOC_BACKUP_RECIPIENTS=str(key))
    assert last_runs(source)["failed_backup"].startswith("MSOC_BACKUP_RECIPIENTS holds a private key")
    assert str(key) not in said
    assert "No public key is given" in source.refusal("backup", tmp_path / "backup.zip.age")
    assert list(tmp_path.iterdir()) == []
    source.succeed("backup", tmp_path / "scripted.zip", "--recipient", key.to_public())
    assert not zipfile.is_zipfile(tmp_path / "scripted.zip")
    assert restore.check(tmp_path / "scripted.zip", [key])


def test_it_moves_from_postgresql_to_sqlite_and_back(source, new_site, tmp_path):
    if not source.url:
        pytest.skip("Needs PostgreSQL: set MSOC_TEST_DATABASE_URL.")
    between, target = new_site(sqlite=True), new_site()
    between.succeed("restore", source.archive)
    between.succeed("backup", tmp_path / "sqlite.zip")
    target.succeed("restore", tmp_path / "sqlite.zip")
    assert (kept_rows(target), target.files()) == (kept_rows(source), source.files())


def test_a_backup_of_a_busy_site_is_one_moment(new_site, tmp_path):
    site, target = new_site(with_tables=True), new_site()
    seeded = site.call("seed")
    with site.serving() as stack, at_work(site, stack.port, seeded) as users:
        earlier = deepcopy(dict(users.acknowledged))
        site.succeed("backup", tmp_path / "busy.zip")
        assert len(users.acknowledged["offers"]) > len(earlier["offers"])
    target.succeed("restore", tmp_path / "busy.zip")
    users.check_against(target.call("record"), earlier)


def test_a_document_removed_meanwhile_is_no_fault_but_a_lost_file_is(source, new_site, tmp_path):
    site = new_site()
    site.succeed("restore", source.archive)
    assert site.call("back_up_while_a_document_is_removed") == []
    with zipfile.ZipFile(site.data_dir / "racing.zip") as archive:
        assert b"oops.txt" not in archive.read("tables/offers_document.jsonl")

    lost, changed = (
        next(site.files_dir.glob(f"*/{site.query(f'SELECT stored_as FROM offers_{kind}')[0][0]}"))
        for kind in ("document", "letter")
    )
    lost.unlink()
    changed.write_bytes(b"changed")
    done = site.manage("backup", tmp_path / "faulty.zip")
    assert done.returncode == 3
    assert f"{lost} is missing." in done.stderr
    assert f"{changed} does not match its hash." in done.stderr
    assert restore.check(tmp_path / "faulty.zip")
    assert "is missing" in site.manage("verify").stdout
    noted = last_runs(site)
    assert noted.keys() == {"backup", "failed_backup", "failed_verify"}
    assert noted["failed_backup"] == "The archive was written, but the site has 2 faults."
    assert noted["failed_verify"] == "Found 2 faults."


def test_an_older_releases_archive_is_migrated(source, new_site, tmp_path):
    old, target = new_site(), new_site()
    old.succeed("restore", source.archive)
    old.succeed("migrate", "stack", "0001")
    (old.files_dir / "installation").unlink()
    old.succeed("migrate", "account", "0005")  # allauth's next migration puts addresses in lower case.
    old.query("UPDATE accounts_user SET email = 'Rival@Test.Example' WHERE email = 'rival@test.example'")
    old.succeed("backup", tmp_path / "old.zip")
    target.succeed("restore", tmp_path / "old.zip")
    assert target.count("django_migrations") == source.count("django_migrations")
    assert target.count("stack_installation") == 1
    assert target.rows()["accounts_user"] == source.rows()["accounts_user"]


def test_a_key_that_is_left_out_is_asked_for(source, new_site, tmp_path):
    key = (source.data_dir / "secret_key").read_text()
    source.succeed("backup", tmp_path / "flag.zip", "--without-key")
    source.succeed("backup", tmp_path / "environment.zip", MSOC_SECRET_KEY=key)
    for path in tmp_path.iterdir():
        with zipfile.ZipFile(path) as archive:
            assert not any(key.encode() in archive.read(name) for name in archive.namelist())
    target = new_site()
    assert "Set MSOC_SECRET_KEY to that key" in target.refusal("restore", tmp_path / "flag.zip")
    assert_empty(target)
    target.succeed("restore", tmp_path / "flag.zip", MSOC_SECRET_KEY=key)
    new_site(MSOC_SECRET_KEY=KEY).succeed("restore", tmp_path / "flag.zip", "--new-key")


def test_nothing_that_exists_is_overwritten(source, new_site):
    before = kept_rows(source), source.files(), source.archive.read_bytes()
    assert "exists already" in source.refusal("backup", source.archive)
    assert "exists already" in last_runs(source)["failed_backup"]
    assert "The database is not empty" in source.refusal("restore", source.archive)
    drill = new_site(MSOC_FILES_DIR=str(source.files_dir))
    assert f"{source.files_dir}, is not empty" in drill.refusal("restore", source.archive)
    assert (kept_rows(source), source.files(), source.archive.read_bytes()) == before


def test_what_a_killed_backup_left_is_removed_but_not_a_running_ones_draft(source, tmp_path):
    dead, running, other = (tmp_path / name for name in (".backup-a.part", ".backup-b.part", "other.part"))
    for path in (dead, running, other):
        path.touch()
    for path in (dead, other):
        os.utime(path, (0, 0))
    source.succeed("backup", tmp_path)
    assert set(tmp_path.glob("*.part")) == {running, other}


def test_a_missing_folder_is_not_taken_for_the_archives_name(source, tmp_path):
    assert f"{tmp_path}/daily is not a folder" in source.refusal("backup", f"{tmp_path}/daily/")
    assert list(tmp_path.iterdir()) == []


def test_an_archive_can_be_checked_while_the_database_is_down(source):
    down = "sqlite:///absent/msoc.sqlite3"
    assert "is whole" in source.succeed("restore", "--check", source.archive, DATABASE_URL=down)


def test_a_restore_that_fails_late_leaves_nothing_and_one_that_was_killed_can_be_run_again(
    source, new_site, altered
):
    target = new_site()
    (target.data_dir / "secret_key").write_text(KEY)
    orphans = altered({"tables/accounts_seller.jsonl": lambda rows: b""}, rehash=True)
    assert "The database refused the archive's rows" in target.refusal("restore", orphans)
    assert_empty(target)
    assert (target.data_dir / "secret_key").read_text() == KEY

    name, content = min(source.files().items())
    (target.files_dir / name).parent.mkdir(parents=True)
    (target.files_dir / name).write_bytes(content)
    target.succeed("restore", source.archive)
    assert target.files() == source.files()


USERS = "tables/accounts_user.jsonl"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"changes": {USERS: lambda rows: rows.replace(b"owner@", b"thief@")}}, "does not match its hash"),
        ({"changes": {USERS: lambda rows: rows + b"\n"}}, "is not the size"),
        ({"changes": {USERS: lambda rows: None}}, "accounts_user.jsonl is missing"),
        ({"changes": {"tables/more.jsonl": lambda _: b""}}, "one entry too many"),
        ({"changes": {"manifest.json": lambda _: None}}, "its manifest is missing"),
        ({"changes": {"manifest.json": lambda _: b"[]"}}, "its manifest is missing or cannot be read"),
        ({"changes": {"files/../outside": lambda _: b""}, "rehash": True}, "not safe to restore"),
        ({"changes": {"/secret_key": lambda _: b""}, "rehash": True}, "not safe to restore"),
        ({"release": lambda _: "99.0.0"}, r"newer release \(99.0.0\)"),
        ({"format": lambda number: number + 1}, "newer release"),
        ({"migrations": lambda known: [*known, ["offers", "9999_x"]]}, "lacks the migration offers.9999_x"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_archive_is_refused(altered, change, message):
    with pytest.raises(Refusal, match=message):
        restore.check(altered(**change))


def test_a_cut_or_garbled_archive_is_refused(source, new_site, tmp_path):
    whole, path, target = source.archive.read_bytes(), tmp_path / "bad.zip", new_site()
    middle = len(whole) // 2
    for content in (b"", whole[:middle], whole[:middle] + bytes(200) + whole[middle + 200 :]):
        path.write_bytes(content)
        with pytest.raises(Refusal, match="The archive is damaged"):
            restore.check(path)
    assert "The archive is damaged" in target.refusal("restore", path)
    assert_empty(target)
