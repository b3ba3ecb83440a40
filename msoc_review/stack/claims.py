"""What a stack must have to itself before it starts: the data folder, the port, the broker's socket."""

import errno
import fcntl
import os
import socket
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.core.management import CommandError


@contextmanager
def data_folder(folder: Path) -> Iterator[None]:
    # The kernel drops the lock when its holder dies, so it is never stale.
    with (folder / "stack.lock").open("a+") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            lock.seek(0)
            raise CommandError(
                f"The data folder {folder} is already in use by process {lock.read().strip()}. "
                "Stop that, or set MSOC_DATA_DIR to another folder."
            ) from None
        lock.truncate(0)
        with suppress(OSError):  # On a full disk the lock still holds.
            os.write(lock.fileno(), f"{os.getpid()}\n".encode())
        yield


def port(address: str, number: int) -> socket.socket:
    """The listening socket. gunicorn inherits it, so requests wait rather than fail while it restarts."""
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    try:
        return socket.create_server((address, number), family=family)
    except OSError as error:
        if error.errno in (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT):
            raise CommandError(f"--bind {address} is not an address of this machine.") from None
        problem = "is already in use" if error.errno == errno.EADDRINUSE else f"cannot be opened: {error}"
        raise CommandError(f"Port {number} {problem}. Set PORT to another number.") from None


def socket_folder(folder: Path) -> None:
    """Make a private folder in a shared place, where another user could have got there first."""
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise CommandError(
            f"{folder} must be a folder that only you can open, to hold the broker's socket. "
            "Remove it, or set MSOC_DATA_DIR to a shorter path."
        )
