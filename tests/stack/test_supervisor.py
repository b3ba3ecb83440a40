import os
from pathlib import Path

import pytest
from django.core.management import CommandError

from msoc_review.stack import claims, processes, supervisor
from msoc_review.stack.processes import Process
from tests.stack.harness import live_processes, wait_until


def test_gives_up_on_a_vital_process_that_keeps_dying(tmp_path):
    with supervisor.Supervisor(cwd=tmp_path, env=os.environ) as children:
        children.start(Process("flaky", ("sh", "-c", "echo started >> starts; exit 3"), is_vital=True))
        with pytest.raises(
            CommandError, match=r"flaky process died again after 5 restarts \(exit status 3\)"
        ):
            children.watch(until=lambda: False, timeout=60)
    assert (tmp_path / "starts").read_text().count("started") == 6


def test_restarts_any_other_process_for_ever_with_longer_pauses(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(supervisor, "PAUSES_SECONDS", (0, 0.01, 0.02))
    monkeypatch.setattr(supervisor, "POLL_SECONDS", 0.01)
    with supervisor.Supervisor(cwd=tmp_path, env=os.environ) as children:
        children.start(Process("flaky", ("false",)))
        assert children.watch(until=lambda: len(caplog.messages) == 8, timeout=60)
        pauses = [message.partition("Restarting it")[2] for message in caplog.messages]
        assert pauses == [".", " in 0.01 s.", *[" in 0.02 s."] * 6]

        monkeypatch.setattr(supervisor, "STEADY_SECONDS", 0)
        assert children.watch(until=lambda: len(caplog.messages) == 9, timeout=60)
        assert caplog.messages[-1].endswith("Restarting it.")


def test_a_process_stays_dead_for_its_pause(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(supervisor, "PAUSES_SECONDS", (600,))
    with supervisor.Supervisor(cwd=tmp_path, env=os.environ) as children:
        children.start(Process("flaky", ("sh", "-c", "echo started >> starts")))
        assert children.watch(until=lambda: bool(caplog.messages), timeout=60)
        children.watch(until=lambda: False, timeout=0.5)
    assert (tmp_path / "starts").read_text() == "started\n"


def test_only_the_web_server_is_vital(tmp_path):
    others = [processes.beat(), processes.worker("worker", 1), processes.broker(tmp_path, tmp_path)]
    assert [each.name for each in (processes.web(0, 1), *others) if each.is_vital] == ["web"]


def test_kills_a_process_and_its_child_that_ignore_sigterm(tmp_path, monkeypatch):
    monkeypatch.setattr(supervisor, "STOP_GRACE_SECONDS", 0.2)
    script = "trap '' TERM; sleep 600 & echo $$ $! > draft; mv draft pids; wait"
    with supervisor.Supervisor(cwd=tmp_path, env=os.environ) as children:
        children.start(Process("stubborn", ("sh", "-c", script)))
        assert children.watch(until=Path(tmp_path, "pids").exists, timeout=60)
        pids = set(map(int, (tmp_path / "pids").read_text().split()))
        assert pids <= live_processes().keys()
    wait_until(lambda: not pids & live_processes().keys())


def test_refuses_a_socket_folder_that_others_can_open(tmp_path):
    tmp_path.chmod(0o777)
    with pytest.raises(CommandError, match="only you can open"):
        claims.socket_folder(tmp_path)
