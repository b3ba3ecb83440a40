"""Holds a process at a chosen step of its work, so that a kill is sure to land there.

A step is an SQL statement that has just run, with its values, or `publish TASK` for a message about to go.
"""

import json
import os
import re
import time
from contextlib import contextmanager, suppress
from pathlib import Path


class Gate:
    def __init__(self, data_dir):
        self._order, self._arrivals = Path(data_dir, "gate"), Path(data_dir, "gate-arrivals")

    @contextmanager
    def closed(self, pattern, let_by=0):
        self._let_by = let_by
        self._arrivals.write_text("")
        draft = self._order.with_suffix(".part")
        draft.write_text(json.dumps([pattern, let_by]))
        draft.replace(self._order)
        try:
            yield
        finally:
            self.open()

    def open(self):
        self._order.unlink(missing_ok=True)

    def held(self):
        """The id of the first process to be held, or None."""
        return next(map(int, self._arrived()[self._let_by :]), None)

    def _arrived(self):
        return self._arrivals.read_text().split()

    def arrive(self, *step):
        """Called in the site's own processes."""
        with suppress(FileNotFoundError):
            pattern, let_by = json.loads(self._order.read_text())
            if re.match(pattern, " ".join(map(str, step)), re.DOTALL):
                with self._arrivals.open("a") as arrivals:
                    arrivals.write(f"{os.getpid()}\n")
                while len(self._arrived()) > let_by and self._order.exists():
                    time.sleep(0.02)
