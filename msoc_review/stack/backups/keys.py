"""Keys in the age format. No message quotes one: what was given as a public key may be a private one."""

import codecs
from pathlib import Path

import pyrage
from pyrage.x25519 import Identity, Recipient

from msoc_review.core.errors import Refusal

SETTING = "MSOC_BACKUP_RECIPIENTS"
PRIVATE_PREFIX = "AGE-SECRET-KEY-"
_MAX_FILE_BYTES = 1024 * 1024


def recipients(given: str, source: str) -> list[Recipient]:
    """Public keys, separated by commas or spaces. `source` is the flag or setting that gave them."""
    if PRIVATE_PREFIX in given.upper() or "PRIVATE KEY" in given:
        raise Refusal(
            f"{source} holds a private key, which must stay off this server. "
            "Give its public key, which starts with age1."
        )
    words, found = given.replace(",", " ").split(), []
    for number, word in enumerate(words or [""], 1):
        try:
            found.append(Recipient.from_str(word))
        except pyrage.RecipientError:
            which = f"Key {number} of {source}" if len(words) > 1 else source
            raise Refusal(
                f"{which} is not a public key in the age format. "
                "One starts with age1 and has 62 characters. `backup_key` makes a pair."
            ) from None
    return found


def identities(path: Path) -> list[Identity]:
    """The private keys in a file that `backup_key` or `age-keygen` wrote, however it was saved since."""
    with path.open("rb") as file:
        content = file.read(_MAX_FILE_BYTES)
    if content.startswith((b"age-encryption.org/", b"-----BEGIN AGE")):
        raise Refusal(
            f"{path} is itself encrypted. If it is a key with a passphrase, "
            "pipe `age --decrypt` of it to `--identity /dev/stdin`."
        )
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))  # As PowerShell's > writes.
    text, found = content.decode("utf-16" if is_wide else "utf-8-sig", errors="replace"), []
    for number, line in enumerate(text.splitlines(), 1):
        key = line.partition("#")[0].strip().upper()
        if key.startswith(PRIVATE_PREFIX):
            try:
                found.append(Identity.from_str(key))
            except pyrage.IdentityError:
                raise Refusal(
                    f"The key on line {number} of {path} is cut short or mistyped. One has 74 characters."
                ) from None
    if not found:
        raise Refusal(f"{path} holds no private key: no line of it starts with {PRIVATE_PREFIX}1.")
    return found
