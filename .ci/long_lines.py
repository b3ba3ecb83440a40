"""Fails on any line longer than a limit: `long_lines.py LIMIT FILE...`. djhtml only indents."""

import sys
from pathlib import Path

if __name__ == "__main__":
    limit, *names = sys.argv[1:]
    found = [
        f"{name}:{number}: {len(line)} characters, above {limit}"
        for name in names
        for number, line in enumerate(Path(name).read_text(encoding="utf-8").splitlines(), 1)
        if len(line) > int(limit)
    ]
    sys.exit("\n".join(found) or None)
