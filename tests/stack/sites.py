"""An installation that tests run real commands on, and read with no help from the product."""

import json
import sqlite3
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import psycopg

from tests.stack.harness import MANAGE, manage, running_stack


@dataclass
class Site:
    data_dir: Path
    env: dict = field(default_factory=dict)
    prefix: list = field(default_factory=list)  # A command to run everything under.

    @property
    def url(self):
        """Of its PostgreSQL database. None on SQLite."""
        return self.env.get("DATABASE_URL")

    @property
    def files_dir(self):
        return Path(self.env.get("MSOC_FILES_DIR") or self.data_dir / "files")

    def manage(self, *arguments, **env):
        launcher = [*self.prefix, *MANAGE]
        return manage(*map(str, arguments), data_dir=self.data_dir, launcher=launcher, **self.env | env)

    def succeed(self, *arguments, **env):
        done = self.manage(*arguments, **env)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def refusal(self, *arguments, **env):
        done = self.manage(*arguments, **env)
        assert done.returncode != 0
        assert "Traceback" not in done.stderr, done.stderr
        return done.stderr

    def serving(self, *flags, **env):
        return running_stack(
            "serve",
            "--stop-with-parent",
            *flags,
            data_dir=self.data_dir,
            env=self.env | env,
            launcher=[*self.prefix, *MANAGE],
        )

    def call(self, function, *arguments, package="tests.stack"):
        """Run a function of the package's `inside` module in the installation, and return its answer."""
        call = f"inside.{function}(*{arguments!r})"
        script = f"import json; from {package} import inside; print(json.dumps({call}))"
        return json.loads(self.succeed("shell", "--no-imports", "-c", script))

    def connect(self):
        if self.url:
            return closing(psycopg.connect(self.url, autocommit=True))
        return closing(sqlite3.connect(self.data_dir / "msoc.sqlite3", timeout=60, isolation_level=None))

    def query(self, sql):
        with self.connect() as connection:
            cursor = connection.execute(sql)
            return cursor.fetchall() if cursor.description else []

    def count(self, rows):
        return self.query(f"SELECT count(*) FROM {rows}")[0][0]

    def tables(self):
        if self.url:
            sql = "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"
        else:
            sql = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
        return sorted(name for (name,) in self.query(sql))

    def rows(self):
        """{table: every row, as the database itself prints it}"""
        if self.url:
            return {t: sorted(self.query(f"SELECT whole::text FROM {t} AS whole")) for t in self.tables()}
        return {table: sorted(map(repr, self.query(f"SELECT * FROM {table}"))) for table in self.tables()}

    def files(self):
        found = (path for path in self.files_dir.rglob("*") if path.is_file())
        return {str(path.relative_to(self.files_dir)): path.read_bytes() for path in found}
