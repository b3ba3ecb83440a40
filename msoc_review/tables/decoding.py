"""Bytes to text."""

import codecs
import re

from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.values import quoted

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 4096
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x1f]")
# Western text has accents here and there. Whole words of them mean another alphabet.
_ANOTHER_ALPHABET = re.compile(r"[¡-ÿ]{4}")
_NOT_UTF8 = re.compile(r"[\udc80-\udcff]+")
_NOT_ASCII = re.compile(r"[ -~]{0,12}[^\x00-\x7f]+[ -~]{0,12}")
_SAVE_AS = 'Save it as "CSV UTF-8" or as an Excel workbook (.xlsx).'
_NOT_TEXT = f"The file is neither CSV text nor a workbook. {_SAVE_AS}"


def decode(data: bytes) -> tuple[str, tuple[Problem, ...]]:
    """The text, and a warning if its encoding had to be assumed."""
    warnings: tuple[Problem, ...] = ()
    if wide := _wide_encoding(data):
        try:
            text = data.decode(wide)
        except UnicodeDecodeError:
            raise BadTable.because(f"The file is damaged {wide.upper()} text. {_SAVE_AS}") from None
    else:
        data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x00\x1a")
        _refuse_binary(data.decode("latin-1"))
        try:
            text = data.decode()
        except UnicodeDecodeError:
            text, warnings = _legacy(data)
    _refuse_binary(text)
    # Files that were joined have a byte-order mark at each join.
    return text.replace("\ufeff", "").rstrip("\x1a"), warnings


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:_SAMPLE:2], data[1:_SAMPLE:2]
    zeros = (even.count(0) > len(even) / 2, odd.count(0) > len(odd) / 2)
    return {(False, True): "utf-16-le", (True, False): "utf-16-be"}.get(zeros)


def _refuse_binary(text: str) -> None:
    sample = text[:_SAMPLE]
    if len(_CONTROLS.findall(sample)) > len(sample) / 20:
        raise BadTable.because(_NOT_TEXT)
    if "\x00" in text:
        raise BadTable.because(f"The text holds a NUL character, so it may be damaged. {_SAVE_AS}")


def _legacy(data: bytes) -> tuple[str, tuple[Problem, ...]]:
    try:
        text, name = _western(data), "Windows-1252"
    except UnicodeDecodeError:
        text, name = _detect(data)
    else:
        if _ANOTHER_ALPHABET.search(text):
            text, name = _detect(data)
    example = _NOT_ASCII.search(text)
    message = (
        f"The file is not UTF-8, so it was read as {name}, giving {quoted(example[0] if example else text)}. "
        'If that looks wrong, save it as "CSV UTF-8".'
    )
    return text, (Problem(message),)


def _western(data: bytes) -> str:
    """What is valid UTF-8 stays so, because a file edited in two programs may hold both encodings."""
    text = data.decode(errors="surrogateescape")
    return _NOT_UTF8.sub(lambda run: run[0].encode(errors="surrogateescape").decode("cp1252"), text)


def _detect(data: bytes) -> tuple[str, str]:
    from charset_normalizer import from_bytes  # Slow to import, and seldom needed.

    best = from_bytes(data).best()
    if best is None:
        raise BadTable.because(_NOT_TEXT)
    return str(best), best.encoding
