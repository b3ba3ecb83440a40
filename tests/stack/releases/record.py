"""Keeps an installation made by this release, for every later one to open.

Run `python -m tests.stack.releases.record` when a release is cut, and commit the files. The archive
holds the demo's data folder, a backup of that, and a list of its pages. Its key and passwords guard only
fictional data.
"""

import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

from msoc_review import __version__
from tests.stack.harness import running_stack
from tests.stack.sites import Site

_KEPT = ("msoc.sqlite3", "files", "secret_key", "demo-logins.json")


def _without_compression(source, target):
    """So that the files, which the data folder holds too, take room only once."""
    with zipfile.ZipFile(source) as packed, zipfile.ZipFile(target, "w") as plain:
        for name in packed.namelist():
            plain.writestr(name, packed.read(name))


def _anonymous(entry):
    entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
    return entry


def record(target, scratch):
    site = Site(scratch / "data")
    with running_stack("demo", data_dir=site.data_dir, quiet=True):
        site.call("use_what_the_demo_does_not", package=__package__)
    (scratch / "survey.json").write_text(json.dumps(site.call("survey", package=__package__), indent=1))
    site.succeed("backup", scratch / "packed.zip")
    _without_compression(scratch / "packed.zip", scratch / "backup.zip")
    site.query("DELETE FROM django_session")
    site.query("VACUUM")
    with tarfile.open(target, "x:xz", preset=9) as archive:
        for name in (*(f"data/{each}" for each in _KEPT), "backup.zip", "survey.json"):
            archive.add(scratch / name, name, filter=_anonymous)


if __name__ == "__main__":
    path = Path(__file__).with_name(f"{__version__}.tar.xz")
    if path.exists():
        sys.exit(f"{path.name} exists, and a release's record is never replaced. Raise the version first.")
    with tempfile.TemporaryDirectory(prefix="msoc-release-") as folder:
        record(Path(folder, path.name), Path(folder))
        shutil.move(Path(folder, path.name), path)
    listing = [sys.executable, "-m", f"{__package__}.surface"]
    path.with_name(f"{__version__}.txt").write_bytes(subprocess.check_output(listing))
    print(f"Wrote {path}, and the list of public names beside it.")
