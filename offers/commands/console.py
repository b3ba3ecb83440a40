"""What the offline commands share: standard output, standard error and exit codes."""

import io
import os
import signal
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from pathlib import Path

from msoc_review.tables.problems import BadTable, Problem, grouped
from msoc_review.tables.terminal import printable

DONE = 0
NOT_WRITTEN = 1
UNUSABLE_INPUT = 2
READER_LEFT = 128 + signal.SIGPIPE


def report(level: str, path: Path, problems: Iterable[Problem]) -> None:
    sys.stderr.writelines(printable(f"{level}: {path}: {problem}") + "\n" for problem in grouped(problems))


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


def refuse(path: Path, error: BadTable) -> int:
    report("warning", path, error.warnings)
    report("error", path, error.errors)
    return UNUSABLE_INPUT


def main(
    name: str,
    description: str,
    add_arguments: Callable[[ArgumentParser], None],
    run: Callable[[Namespace], int],
    argv: list[str],
) -> int:
    parser = ArgumentParser(prog=f"msoc-review {name}", description=description, allow_abbrev=False)
    add_arguments(parser)
    try:
        options = parser.parse_args(_with_offsets_attached(argv))
    except SystemExit as stop:  # After --help, or a bad option.
        return UNUSABLE_INPUT if stop.code else DONE
    return run(options)


def _with_offsets_attached(argv: list[str]) -> list[str]:
    """argparse would take the -04:00 of `--temperature-tz -04:00` for a flag."""
    joined: list[str] = []
    for word in argv:
        if joined and joined[-1].endswith("-tz") and word[:1] == "-" and word[1:2].isdigit():
            word = f"{joined.pop()}={word}"
        joined.append(word)
    return joined
