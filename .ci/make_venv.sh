#!/bin/sh
# Builds .venv, or brings it up to the pins. PYTHON chooses the interpreter of a new one.
set -eu
cd "$(dirname "$0")/.."

is_recent() {
    "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' >/dev/null 2>&1
}

find_python() {
    if [ -n "${PYTHON:-}" ]; then
        set -- "$PYTHON"
    else
        set -- python3 python3.13 python3.12 python3.11 python3.14 python
    fi
    for candidate; do
        if is_recent "$candidate"; then
            echo "$candidate"
            return
        fi
    done
    echo "MSOC Review needs Python 3.11 or later (tried: $*). Name one with: make PYTHON=/path/to/python" >&2
    return 1
}

if ! { is_recent .venv/bin/python && .venv/bin/python -m pip --version >/dev/null 2>&1; }; then
    python=$(find_python)
    echo "Building .venv with $("$python" --version)"
    "$python" -m venv --clear .venv
fi

echo "Installing Python packages (a minute or two the first time)"
.venv/bin/python -m pip install --quiet --disable-pip-version-check \
    --constraint .ci/constraints.txt --editable '.[dev]'
