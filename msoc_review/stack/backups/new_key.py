"""The `backup_key` command. It needs no site, since the private key belongs on another machine."""

import os
import sys
from argparse import ArgumentParser
from datetime import UTC, datetime
from pathlib import Path

from pyrage.x25519 import Identity

from msoc_review.stack.backups import keys


def main(argv: list[str]) -> int:
    parser = ArgumentParser(
        prog="msoc-review backup_key",
        description="Make a key pair for backups, and print its public key. Run it away from the server.",
    )
    parser.add_argument("file", metavar="FILE", type=Path, help="a new file, for the private key")
    path = parser.parse_args(argv).file
    identity = Identity.generate()
    public, now = identity.to_public(), datetime.now(UTC).isoformat(timespec="seconds")
    try:
        _write(path, f"# created: {now}\n# public key: {public}\n{identity}\n")
    except OSError as error:
        print(f"Cannot make {path}: {error.strerror}.", file=sys.stderr)
        return 2
    print(
        f"Wrote the private key to {path}. Keep it, and a copy, off the server: no backup opens without it.\n"
        f"On the server, set {keys.SETTING} to the public key:",
        file=sys.stderr,
    )
    print(public)
    return 0


def _write(path: Path, text: str) -> None:
    """Never over another file, which may be the only key to earlier backups."""
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    try:
        with os.fdopen(descriptor, "w") as file:
            file.write(text)
            file.flush()
            os.fsync(descriptor)
    except OSError:
        path.unlink()
        raise
