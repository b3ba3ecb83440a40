"""Finds the system's LibreOffice, and has it recalculate workbooks."""

import os
import re
import shutil
import subprocess
from io import BytesIO
from zipfile import ZipFile

from tests.stack.programs import required

LIBREOFFICE_INSTALL_COMMANDS = {
    "apt-get": "apt-get install -y --no-install-recommends libreoffice-calc",
    "dnf": "dnf install -y libreoffice-calc",
    "brew": "brew install --cask libreoffice",
}
USUAL_NAMES = ["soffice", "libreoffice", "/Applications/LibreOffice.app/Contents/MacOS/soffice"]


def find_libreoffice():
    chosen = os.environ.get("MSOC_TEST_LIBREOFFICE")
    return next(filter(None, map(shutil.which, [chosen] if chosen else USUAL_NAMES)), None)


def rewritten(book, change):
    """With `change(name, xml)` applied to each sheet."""
    output = BytesIO()
    with ZipFile(BytesIO(book)) as old, ZipFile(output, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            new.writestr(name, change(name, content.decode()) if "worksheets/sheet" in name else content)
    return output.getvalue()


def recalculated(books, folder):
    """{name: bytes}, in one start. The stored values are taken out first, or LibreOffice would keep them."""
    program = required(find_libreoffice(), "LibreOffice", "MSOC_TEST_LIBREOFFICE")
    paths = {name: folder / f"{number}.xlsx" for number, name in enumerate(books)}
    for name, path in paths.items():
        path.write_bytes(rewritten(books[name], lambda _, xml: re.sub(r"</f><v>[^<]*</v>", "</f>", xml)))
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [program, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, *paths.values()], check=True, capture_output=True, timeout=600)
    return {name: (folder / "out" / path.name).read_bytes() for name, path in paths.items()}
