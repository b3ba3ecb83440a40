"""Installs the product as a user would, from a wheel and then from git, and runs it away from the checkout.

git installs the last commit; the wheel has uncommitted changes too.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from tests.stack.harness import environment, running_stack, wait_until  # noqa: E402
from tests.stack.traffic import fetch, log_in  # noqa: E402

# The market monitor's worked example, whose published cap is $13.77.
SHEET = """seller,resource,technology,zone,delivery_year,icap_mw,eford,cap_basis,net_eas,block_mw,price
Example Power,Unit 1,CT,PECO,2023/2024,100,6%,default,14000,100,13
"""


def pip(python: str | Path, *arguments: str | Path) -> None:
    done = subprocess.run([python, "-m", "pip", *arguments], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)


def snapshot(folder: Path) -> set[tuple[Path, int]]:
    """A folder's time changes too, so a file that came and went is noticed."""
    return {(path, path.lstat().st_mtime_ns) for path in folder.rglob("*")}


def try_commands(program: list[str], home: Path, *, with_demo: bool = True, **env: str) -> None:
    """The data must land in `home`/msoc-review."""
    home.mkdir()
    os.chdir(home)
    as_new_user = {"MSOC_DATA_DIR": "", "XDG_DATA_HOME": str(home)} | env
    data_dir = home / "msoc-review"

    (home / "offers.csv").write_text(SHEET)
    command = [*program, "screen", "offers.csv", "--format=json"]
    screened = subprocess.check_output(command, env=environment("", **as_new_user), text=True)
    assert "13.77" in json.dumps(json.loads(screened)), screened
    assert not data_dir.exists(), "`screen` made a data folder."
    if not with_demo:
        return

    with running_stack("demo", "--stop-with-parent", env=as_new_user, launcher=program) as stack:
        assert stack.health()[0] == 200
        assert fetch(stack.port, "/accounts/login/").status == 200, "The login page does not open."
        login = stack.login("reviewer")
        session = log_in(stack.port, login.email, login.password)
        for path in ("/", "/queue/", "/parameters/", "/simulations/", "/static/msoc/app.css"):
            assert fetch(stack.port, path, session=session).status == 200, path
        stored = data_dir / "files"
        wait_until(lambda: any(each.read_bytes()[:4] == b"%PDF" for each in stored.glob(f"*/{'?' * 32}")), 1)
        assert "Traceback" not in stack.output


def main(scratch: Path) -> None:
    venv, wheels = scratch / "venv", scratch / "wheels"
    python, pins = venv / "bin" / "python", f"--constraint={ROOT / '.ci' / 'constraints.txt'}"
    pip(sys.executable, "wheel", "--no-deps", "--wheel-dir", wheels, ROOT)
    [wheel] = wheels.iterdir()
    subprocess.run([sys.executable, "-m", "venv", venv], check=True)
    # One environment for both: its dependencies take most of the time, and the wheel's list brought them.
    installed = {}
    for name, source in {"wheel": str(wheel), "git": f"git+{ROOT.as_uri()}"}.items():
        pip(python, "install", pins, source)
        before = snapshot(venv)
        installed[name] = {path for path, _ in before if ".dist-info" not in str(path)}
        # The same files need not load the demo twice.
        is_new = name == "wheel" or installed["git"] != installed["wheel"]
        try_commands([str(venv / "bin" / "msoc-review")], scratch / name, with_demo=is_new)
        changed = sorted({str(path) for path, _ in before ^ snapshot(venv)})
        assert not changed, f"Running it changed the installed files: {changed}"
        pip(python, "uninstall", "--yes", "msoc-review")
        ran = "`demo` and `screen` run" if is_new else "the files are the wheel's, and `screen` runs"
        print(f"From {name}: {ran}. The installed files stay as they were.", flush=True)


if __name__ == "__main__":
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory(prefix="msoc-install-") as folder:
        main(Path(folder))
