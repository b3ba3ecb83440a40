"""What the offline commands share: standard output, standard error and exit codes."""

import io
import os
import signal
import sys
from collections.abc import Iterable
from pathlib import Path

from msoc_review.tables.problems import Problem
from msoc_review.tables.terminal import printable

DONE = 0
NOT_WRITTEN = 1
UNUSABLE_INPUT = 2
READER_LEFT = 128 + signal.SIGPIPE


def report(level: str, path: Path, problems: Iterable[Problem]) -> None:
    sys.stderr.writelines(printable(f"{level}: {path}: {problem}") + "\n" for problem in problems)


def write(lines: Iterable[str]) -> int:
    """Write the result, and give the exit code."""
    out = sys.stdout
    if out.isatty():
        lines = ("\n".join(map(printable, line.split("\n"))) for line in lines)
    if isinstance(out, io.TextIOWrapper):
        # A terminal keeps its own encoding. A file is UTF-8 in every locale.
        out.reconfigure(
            encoding=None if out.isatty() else "utf-8", errors="backslashreplace", write_through=False
        )
    try:
        out.writelines(lines)
        out.flush()
    except OSError as error:
        # Python would fail again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), out.fileno())
        if isinstance(error, BrokenPipeError):
            return READER_LEFT
        print(f"error: The result cannot be written: {error.strerror}.", file=sys.stderr)
        return NOT_WRITTEN
    return DONE
