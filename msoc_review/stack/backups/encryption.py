"""An archive inside an age file. Neither direction puts the plain archive on a disk or in memory whole."""

import hashlib
import io
import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import pyrage
from pyrage.x25519 import Identity, Recipient

from msoc_review.core.errors import Refusal

_STARTS = (b"age-encryption.org/", b"-----BEGIN AGE ENCRYPTED FILE-----")
_BLOCK_BYTES = 256 * 1024


def is_encrypted(file: io.BufferedReader) -> bool:
    return file.peek().startswith(_STARTS)


class _Outlet:
    """Where pyrage writes. It drops an error from its last write and disguises others, so we keep them."""

    def __init__(self, write: Callable[[bytes], object]) -> None:
        self._write = write
        self.error: BaseException | None = None

    def write(self, data: bytes) -> int:
        try:
            self._write(data)
        except BaseException as error:
            self.error = self.error or error
            raise
        return len(data)

    def flush(self) -> None:
        """pyrage asks for it. The file's owner flushes."""

    def fill(self, convert: Callable[..., None], source: IO[bytes], keys: Sequence[Any]) -> None:
        try:
            convert(source, self, list(keys))
        finally:
            if self.error:
                raise self.error


@contextmanager
def encrypting(file: IO[bytes], recipients: Sequence[Recipient]) -> Iterator[IO[bytes]]:
    """Yield a stream to write to. pyrage wants one to read from, so it gets a pipe and a thread."""
    digest, (read_end, write_end) = hashlib.sha256(), os.pipe()

    def write(data: bytes) -> None:
        digest.update(data)
        file.write(data)

    def encrypt() -> None:
        with os.fdopen(read_end, "rb") as plain:
            _Outlet(write).fill(pyrage.encrypt_io, plain, recipients)

    with ThreadPoolExecutor(1) as thread:
        done = thread.submit(encrypt)
        try:
            with os.fdopen(write_end, "wb") as stream:
                yield stream
        except BrokenPipeError:
            done.result()  # Why the reader left.
            raise
        done.result()
    # With no private key here, this is all that reading it back can show.
    file.seek(0)
    read_back = hashlib.sha256()
    while block := file.read(_BLOCK_BYTES):
        read_back.update(block)
    if read_back.digest() != digest.digest():
        raise Refusal("The archive did not read back as it was written. Check the disk.")


class _Scratch(io.RawIOBase):
    """A zip file is read out of order, and an age file only in order, so this holds it in between.

    Each block is encrypted to a key that only this process has, so the disk never learns anything.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._key = file, Identity.generate()
        self._starts, self._pending = [0], bytearray()
        self._size = self._position = 0
        self._open = (-1, b"")

    def append(self, data: bytes) -> None:
        self._pending += data
        self._size += len(data)
        while len(self._pending) >= _BLOCK_BYTES:
            self.end_block()

    def end_block(self) -> None:
        self._file.write(pyrage.encrypt(bytes(self._pending[:_BLOCK_BYTES]), [self._key.to_public()]))
        self._starts.append(self._file.tell())
        del self._pending[:_BLOCK_BYTES]

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        position = offset + {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._size}[whence]
        if position < 0:
            raise OSError("A seek to before the start")
        self._position = position
        return position

    def readinto(self, buffer: Any) -> int:
        if self._position >= self._size:
            return 0
        number, offset = divmod(self._position, _BLOCK_BYTES)
        if self._open[0] != number:
            self._file.seek(self._starts[number])
            sealed = self._file.read(self._starts[number + 1] - self._starts[number])
            self._open = (number, pyrage.decrypt(sealed, [self._key]))
        data = self._open[1][offset : offset + len(buffer)]
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)


@contextmanager
def decrypted(file: IO[bytes], identities: Sequence[Identity], folder: Path) -> Iterator[IO[bytes]]:
    """Yield the archive once all of it has proved whole. It takes its size in `folder`, under no name."""
    if not identities:
        raise Refusal("The archive is encrypted. Give the file that holds its private key with --identity.")
    with tempfile.TemporaryFile(dir=folder) as spool:
        scratch = _Scratch(spool)
        outlet = _Outlet(scratch.append)
        try:
            outlet.fill(pyrage.decrypt_io, file, identities)
        except (pyrage.DecryptError, OSError) as error:
            if error is outlet.error or getattr(error, "errno", None):
                raise
            raise _refusal(error, identities) from None
        scratch.end_block()
        spool.flush()
        yield io.BufferedReader(scratch)


def _refusal(error: Exception, identities: Sequence[Identity]) -> Refusal:
    if "No matching keys" in str(error):
        tried = ", ".join(str(each.to_public()) for each in identities)
        return Refusal(
            "The key does not open this archive: it was encrypted to another, or its start is damaged. "
            f"The public half of what was tried: {tried}."
        )
    return Refusal("The archive is damaged: it was cut short or changed after it was encrypted.")
