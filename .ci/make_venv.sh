#!/bin/sh
# Builds .venv, or brings it up to the pins. PYTHON chooses the interpreter of a new one.
# FROM_SOURCE=1 lets pip compile what has no wheel.
set -eu
cd "$(dirname "$0")/.."

is_supported() {
    "$1" .ci/supported.py >/dev/null 2>&1
}

find_python() {
    if [ -n "${PYTHON:-}" ]; then
        set -- "$PYTHON"
    else
        set -- python3 python3.13 python3.12 python3.11 python3.14 python
    fi
    for candidate; do
        if is_supported "$candidate"; then
            echo "$candidate"
            return
        fi
    done
    for candidate; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 6))' >/dev/null 2>&1; then
            "$candidate" .ci/supported.py >&2
            return 1
        fi
    done
    echo "Found no Python that will do (tried: $*). Install 3.13, or name one: make PYTHON=/path/to/python" >&2
    return 1
}

if ! { is_supported .venv/bin/python && .venv/bin/python -m pip --version >/dev/null 2>&1; }; then
    python=$(find_python)
    echo "Building .venv with $("$python" --version)"
    "$python" -m venv --clear .venv
fi

wheels=--only-binary=:all:
[ -z "${FROM_SOURCE:-}" ] || wheels=--prefer-binary

echo "Installing Python packages (a minute or two the first time)"
.venv/bin/python -m pip install --quiet --disable-pip-version-check "$wheels" \
    --constraint .ci/constraints.txt --editable '.[dev]'
