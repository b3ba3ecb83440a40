import shutil
import subprocess
import sys

from tests.stack.harness import ROOT, environment, manage


def test_screen_needs_neither_django_nor_a_data_folder(tmp_path):
    result = manage("screen", "--help", data_dir=tmp_path / "data", PYTHONPROFILEIMPORTTIME="1")
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert result.returncode == 0
    assert "--tolerance" in result.stdout
    assert "msoc_review.cli" in imported
    assert not imported & {"django", "celery"}
    assert "pandas" not in imported
    assert not (tmp_path / "data").exists()


def test_help_lists_the_products_commands(tmp_path):
    assert {"demo", "serve", "screen"} <= set(manage(data_dir=tmp_path).stdout.split())


def test_a_python_without_the_dependencies_uses_the_venv_or_says_how_to_make_it(tmp_path):
    shutil.copy(ROOT / "manage.py", tmp_path)
    (tmp_path / "msoc_review").symlink_to(ROOT / "msoc_review")
    bare = tmp_path / "bare"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", bare], check=True)

    def run():
        command = [bare / "bin" / "python", tmp_path / "manage.py", "--version"]
        return subprocess.run(command, env=environment(tmp_path), capture_output=True, text=True)

    assert "Run `make install`" in run().stderr
    (tmp_path / ".venv").symlink_to(sys.prefix)
    assert run().stdout.startswith("MSOC Review ")
