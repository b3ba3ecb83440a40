"""Keys and the age layer alone. `test_backup.py` has them on a real site."""

import errno
import io
import os
import random
import stat
import tempfile
import tracemalloc
from functools import partial

import pyrage
import pytest
from pyrage.x25519 import Identity

from msoc_review import cli
from msoc_review.core.errors import Refusal
from msoc_review.stack.backups import archive, encryption, keys

KEY, OTHER = Identity.generate(), Identity.generate()
PUBLIC = str(KEY.to_public())
CHUNK, TAG = 64 * 1024, 16  # The age format's.
PLAIN = b"a seller's costs" * (10 * CHUNK // 16)


def encrypted(plain, file=None):
    file = file or io.BytesIO()
    with encryption.encrypting(file, [KEY.to_public()]) as stream:
        stream.write(plain)
    return file.getvalue()


def decrypted(content, folder, key=KEY):
    with encryption.decrypted(io.BytesIO(content), [key], folder) as plain:
        return plain.read()


def test_a_new_key_is_private_opens_what_its_public_key_closed_and_replaces_nothing(tmp_path, capsys):
    path = tmp_path / "key.txt"
    assert cli.main(["backup_key", str(path)]) == 0
    printed, content = capsys.readouterr(), path.read_text()
    sealed = pyrage.encrypt(b"costs", keys.recipients(printed.out, "It"))
    assert pyrage.decrypt(sealed, keys.identities(path)) == b"costs"
    assert keys.PRIVATE_PREFIX not in printed.out + printed.err
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    assert cli.main(["backup_key", str(path)]) == 2
    assert path.read_text() == content


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_key_file_reads_however_it_was_saved(tmp_path, encoding):
    path = tmp_path / "keys.txt"
    path.write_bytes(f"{KEY}\r\n\r\n# Zoë's, once {KEY}\r\n  {OTHER}  # spare".encode(encoding))
    assert list(map(str, keys.identities(path))) == [str(KEY), str(OTHER)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"# made today\n{str(KEY)[:-1]}", "on line 2 of .* is cut short"),
        (PUBLIC, "holds no private key"),
        ("age-encryption.org/v1\n-> scrypt", "is itself encrypted"),
    ],
    ids=["cut", "public", "locked"],
)
def test_a_bad_key_file_is_refused_unquoted(tmp_path, content, message):
    (tmp_path / "key.txt").write_text(content)
    with pytest.raises(Refusal, match=message) as refusal:
        keys.identities(tmp_path / "key.txt")
    assert str(KEY)[16:30] not in str(refusal.value)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (f"{PUBLIC},{KEY}", "holds a private key"),
        (str(KEY).lower(), "holds a private key"),
        (f"{PUBLIC} {str(KEY)[15:]}", "Key 2 of It is not a public key"),
        (PUBLIC[:-1], "It is not a public key"),
        ("", "It is not a public key"),  # An unset variable in a script must not mean "in the clear".
    ],
    ids=["private", "lower case", "part of a private one", "cut", "empty"],
)
def test_a_bad_recipient_is_refused_unquoted(given, message):
    with pytest.raises(Refusal, match=message) as refusal:
        keys.recipients(given, "It")
    assert str(KEY)[16:30] not in str(refusal.value).upper()


@pytest.mark.parametrize("start", [["backup", "x.age", "--recipient", "#"], ["restore", "x", "--identity"]])
def test_a_private_key_on_the_command_line_is_refused_unquoted(start, capsys):
    assert cli.main([*start, str(KEY)]) == 2
    said = capsys.readouterr().err
    assert "A private key does not belong" in said
    assert keys.PRIVATE_PREFIX not in said


@pytest.mark.parametrize("size", [0, 1, CHUNK, 4 * CHUNK, 4 * CHUNK + 1, 9 * CHUNK])
def test_any_part_of_any_size_reads_back(tmp_path, size):
    chance = random.Random(size)
    plain = chance.randbytes(size)
    sealed = encrypted(plain)
    assert pyrage.decrypt(sealed, [KEY]) == plain
    with encryption.decrypted(io.BytesIO(sealed), [OTHER, KEY], tmp_path) as file:
        assert file.seek(0, os.SEEK_END) == size
        for start in [0, size, *chance.choices(range(size + 1), k=5)]:
            file.seek(start)
            assert file.read(5 * CHUNK) == plain[start : start + 5 * CHUNK]


def test_a_cut_a_changed_byte_or_a_wrong_key_is_refused(tmp_path):
    whole = encrypted(PLAIN)
    header = len(whole) - 10 * (CHUNK + TAG)
    cuts = [*range(0, header, 7), *range(header, len(whole), CHUNK + TAG), header + 99, len(whole) - 1]
    places = [*range(0, header, 7), header, len(whole) // 2, len(whole) - 1]
    changed = [whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in places]
    for content in [*(whole[:at] for at in cuts), *changed, whole + b"\0"]:
        with pytest.raises(Refusal, match="is damaged"):
            decrypted(content, tmp_path)
    with pytest.raises(Refusal, match=f"The key does not open this archive.*{OTHER.to_public()}"):
        decrypted(whole, tmp_path, OTHER)


def test_while_it_is_open_the_disk_holds_no_name_and_nothing_readable(tmp_path, monkeypatch):
    """So a kill leaves nothing."""
    made, make = [], tempfile.TemporaryFile
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **how: made.append(make(**how)) or made[-1])
    with encryption.decrypted(io.BytesIO(encrypted(PLAIN)), [KEY], tmp_path):
        [scratch] = made
        on_disk = os.pread(scratch.fileno(), 2 * len(PLAIN), 0)
        assert list(tmp_path.iterdir()) == []
    assert len(on_disk) > len(PLAIN)
    assert b"costs" not in on_disk


class SmallDisk(io.BytesIO):
    def __init__(self, room, **_):
        super().__init__()
        self.room = room

    def write(self, data):
        if self.tell() + len(data) > self.room:
            raise OSError(errno.ENOSPC, "No space left on device")
        return super().write(data)


@pytest.mark.parametrize(("plain", "room"), [(b"short", 10), (PLAIN, CHUNK)], ids=["last write", "midway"])
def test_a_full_disk_is_reported_as_that(tmp_path, monkeypatch, plain, room):
    with pytest.raises(OSError, match="No space"):
        encrypted(plain, SmallDisk(room))
    monkeypatch.setattr(tempfile, "TemporaryFile", partial(SmallDisk, room))
    with pytest.raises(OSError, match="No space"):
        decrypted(encrypted(plain), tmp_path)


def test_a_disk_that_gives_back_something_else_is_noticed():
    class Faulty(io.BytesIO):
        def write(self, data):
            return super().write(data[::-1])

    with pytest.raises(Refusal, match="did not read back"):
        encrypted(PLAIN, Faulty())


def test_memory_does_not_grow_with_the_archive(tmp_path):
    path, megabyte = tmp_path / "large.age", bytes(2**20)
    tracemalloc.start()
    try:
        with (
            path.open("w+b") as file,
            encryption.encrypting(file, [KEY.to_public()]) as stream,
            archive.writing(stream) as writer,
        ):
            writer.add(archive.FILES + "0" * 32, [megabyte] * 32)
        with archive.reading(path, [KEY]) as reader:
            reader.verify()
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < path.stat().st_size / 4
