"""On a small file system that really fills: a tmpfs, which only the test's own processes can see."""

import errno
import shutil
import subprocess
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest

from tests.stack.harness import wait_until
from tests.stack.postgresql import find_postgresql, running_postgresql
from tests.stack.traffic import Users

MOUNT = 'mount -t tmpfs -o size=200m,mode=700 none "$0" && echo mounted && exec cat'


@dataclass
class Disk:
    path: Path
    holder: int

    @property
    def prefix(self):
        return ["nsenter", f"--target={self.holder}", "--user", "--mount", "--preserve-credentials"]

    @property
    def from_outside(self):
        return Path(f"/proc/{self.holder}/root{self.path}")

    def top_up(self):
        with (self.from_outside / "filler").open("ab", buffering=0) as filler:
            with pytest.raises(OSError, match="No space") as full:  # noqa: PT012
                for _ in range(1000):
                    filler.write(bytes(2**20))
            assert full.value.errno == errno.ENOSPC

    @contextmanager
    def full(self):
        self.top_up()
        yield
        (self.from_outside / "filler").unlink()


@pytest.fixture
def disk(tmp_path_factory):
    if not (shutil.which("unshare") and shutil.which("nsenter")):
        pytest.skip("A small private disk needs Linux's `unshare` and `nsenter`.")
    path = tmp_path_factory.mktemp("disk")
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", MOUNT, path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if holder.stdout.readline() != b"mounted\n":
            pytest.skip("This machine does not let a user mount a private tmpfs.")
        yield Disk(path, holder.pid)


def test_a_full_files_folder(new_site, disk, tmp_path):
    (disk.from_outside / "spool").mkdir()
    site = new_site(with_tables=True, MSOC_FILES_DIR=str(disk.path))
    site.prefix = disk.prefix
    seeded = site.call("seed")
    case = seeded["cases"][0]
    with site.serving(TMPDIR=str(disk.path / "spool")) as stack:
        users = Users(stack.port, seeded)
        assert users.attach(case).status == 302
        before = sorted(disk.from_outside.glob("??/*"))
        with disk.full():
            small = users.attach(case)
            assert small.status == 200
            assert "the server&#x27;s disk is full). Nothing was saved." in small.text
            spooled = users.attach(case, size=2_700_000)  # Django writes so large an upload to TMPDIR first.
            assert (spooled.status, "The server's disk is full" in spooled.text) == (507, True)

            assert (users.submit(case).status, users.decide(case).status) == (302, 302)
            failed = "offers_letter WHERE status = 'failed' AND error LIKE '%disk is full%'"
            wait_until(lambda: site.count(failed))
            assert "A disk is full" in site.refusal("backup", disk.path / "backup.zip")
            assert sorted(disk.from_outside.glob("??/*")) == before
            assert list(disk.from_outside.glob("*backup*")) == []

        [(letter,)] = site.query(f"SELECT reference FROM {failed}")
        assert users.send("reviewer", f"/letters/{letter}/retry/", {}).status == 302
        wait_until(lambda: site.count("offers_letter WHERE status = 'done'") == 2)
        assert users.attach(case).status == 302
    record = site.call("record")
    users.check_against(record)
    assert len(record["documents"]) == 1 + 2


def test_a_restore_that_runs_out_of_room_leaves_nothing(new_site, disk, tmp_path):
    source, target = new_site(with_tables=True), new_site(MSOC_FILES_DIR=str(disk.path))
    target.prefix = disk.prefix
    source.call("seed")
    source.succeed("backup", tmp_path / "backup.zip")
    (disk.from_outside / "room").write_bytes(bytes(8192))  # For the small files, but not for the letter.
    with disk.full():
        (disk.from_outside / "room").unlink()
        assert "A disk is full" in target.refusal("restore", tmp_path / "backup.zip")
    assert (target.tables(), list(disk.from_outside.iterdir())) == ([], [])


def test_a_full_database(new_site, disk, tmp_path_factory):
    site = new_site(MSOC_FILES_DIR=str(tmp_path_factory.mktemp("files")))
    with ExitStack() as running:
        if not site.url:
            site.data_dir, site.prefix = disk.path, disk.prefix
        elif find_postgresql():
            # Its log goes elsewhere: with no room for that, PostgreSQL stops altogether.
            log = f"--waldir={tmp_path_factory.mktemp('wal')}"
            not_root = [*disk.prefix, "unshare", "--map-user=1", "--map-group=1"]
            site.env["DATABASE_URL"] = running.enter_context(
                running_postgresql(disk.path, log, prefix=not_root)
            )
        else:
            pytest.skip("Filling PostgreSQL's disk needs a server of our own, and `initdb` was not found.")
        seeded = site.call("seed")
        stack = running.enter_context(site.serving())
        users, case = Users(stack.port, seeded), seeded["cases"][0]
        assert users.submit(case).status == 302
        with disk.full():
            for attempt in (users.submit, users.decide, users.attach):
                for _ in range(150):  # PostgreSQL goes on until a table needs another page.
                    disk.top_up()
                    if (answer := attempt(case)).status != 302:
                        break
                assert (answer.status, "The server's disk is full" in answer.text) == (507, True)
        for attempt in (users.submit, users.decide, users.attach):
            assert attempt(case).status == 302
        stack.stop()
        record = site.call("record")

    users.check_against(record)
    for kind, names in users.acknowledged.items():
        assert len(record[kind]) == 1 + len(names), kind  # What got the error page was not stored.
    attached = [content for content in site.files().values() if content.startswith(b"document-")]
    assert len(attached) == len(users.acknowledged["documents"])
