"""Log lines that hold no costs and no secrets."""

import logging
import re
import traceback
from collections.abc import Iterator
from copy import copy

_SECRETS = re.compile(
    r"(?<=/accounts/invitation/)\S+|(?<=/password/reset/key/)\S+|(?<=://)[^\s/]+(?=@)"
    r"|(?<=with args beginning with: ).+"  # Redis repeats a command that it does not know, even a login.
)
_ABOUT_THE_CONNECTION = ("OperationalError", "InterfaceError")
_BROKER_LIBRARIES = ("redis.", "kombu.")


def without_secrets(text: str) -> str:
    return _SECRETS.sub("…", text)


def _named(error: BaseException) -> str:
    """An exception's message can quote whatever it choked on, so only those about the machine are kept."""
    name = type(error).__qualname__
    if isinstance(error, OSError) and error.strerror:
        return f"{name}: {error.strerror}"
    if name in _ABOUT_THE_CONNECTION or isinstance(error, ImportError):
        return f"{name}: {str(error).partition(chr(10))[0]}"
    return name


def _trace(error: BaseException | None) -> Iterator[str]:
    seen: set[int] = set()
    while error and id(error) not in seen:
        yield f"{'Caused by ' * bool(seen)}{_named(error)}, at:\n"
        seen.add(id(error))
        yield from traceback.format_tb(error.__traceback__)
        error = error.__cause__ or error.__context__


class DiscreetFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        record = copy(record)
        if isinstance(record.args, dict) and "exc" in record.args:  # Celery repeats the exception there.
            record.args = {**record.args, "exc": "an exception"}
        elif isinstance(record.args, tuple):
            record.args = tuple(_named(each) if isinstance(each, Exception) else each for each in record.args)
        error = record.exc_info[1] if record.exc_info else None
        if record.name.startswith("celery.worker") and type(error).__module__.startswith(_BROKER_LIBRARIES):
            error = None  # The line names it. Its long trace would come again at every try.
        record.exc_info, record.exc_text = None, "".join(_trace(error)).rstrip()
        return without_secrets(super().format(record))
