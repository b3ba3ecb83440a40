"""Sellers and reviewers at work over HTTP, who note what the site acknowledged."""

import re
import threading
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPConnection, HTTPException, HTTPMessage
from itertools import count
from typing import NamedTuple
from urllib.parse import urlencode

from tests.stack.harness import PATIENCE_SECONDS, wait_until

TOKEN = "t" * 32
MAX_ROUNDS = 150


class Answer(NamedTuple):
    status: int
    headers: HTTPMessage
    body: bytes

    @property
    def text(self):
        return self.body.decode()


def fetch(port, path, form=None, *, file=None, session="", headers=None, address="127.0.0.1"):
    """GET, or POST if there is a form or a file. Redirects are not followed."""
    sent, body = {"Cookie": f"sessionid={session}; csrftoken={TOKEN}", "X-CSRFToken": TOKEN}, None
    if file:
        name, content = file
        start = f'--edge\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n'
        body = start.encode() + content + b"\r\n--edge--\r\n"
        sent["Content-Type"] = "multipart/form-data; boundary=edge"
    elif form is not None:
        body, sent["Content-Type"] = urlencode(form), "application/x-www-form-urlencoded"
    with closing(HTTPConnection(address, port, timeout=PATIENCE_SECONDS)) as web:
        web.request("GET" if body is None else "POST", path, body, sent | (headers or {}))
        response = web.getresponse()
        return Answer(response.status, response.headers, response.read())


def log_in(port, email, password):
    """Returns the session."""
    answer = fetch(port, "/accounts/login/", {"login": email, "password": password})
    return re.search(r"sessionid=(\w+)", " ".join(answer.headers.get_all("Set-Cookie")))[1]


class Users:
    """When a connection breaks they send the same form again, as someone who presses reload does."""

    def __init__(self, port, seeded):
        self.port, self.seeded = port, seeded
        self.acknowledged, self.broken = defaultdict(list), 0
        self._numbers = count(1)

    def send(self, role, path, form=None, **more):
        answers = []

        def answered():
            try:
                answers.append(fetch(self.port, path, form, session=self.seeded[role], **more))
            except (OSError, HTTPException):
                self.broken += 1
            return answers

        wait_until(answered)
        return answers[0]

    def _fill_in(self, role, path, **fields):
        page = self.send(role, path)
        if page.status != 200:
            return page
        version = re.search(r'name="version" value="(\d+)"', page.text)[1]
        return self.send(role, path, {"version": version, **fields})

    def _note(self, kind, name, answer):
        if answer.status == 302:
            assert "login" not in answer.headers["Location"]
            self.acknowledged[kind].append(name)
        return answer

    def submit(self, case):
        note = f"Offer {next(self._numbers)}"
        blocks = {"annual_1_mw": "100", "annual_1_price": "12"}
        answer = self._fill_in("seller", f"/cases/{case}/offer/", action="submit", note=note, **blocks)
        return self._note("offers", note, answer)

    def attach(self, case, size=20_000):
        name = f"document-{next(self._numbers)}.txt"
        answer = self.send("seller", f"/cases/{case}/documents/", file=(name, name.encode().ljust(size)))
        return self._note("documents", name, answer)

    def decide(self, case):
        reasons = f"Reason {next(self._numbers)}"
        answer = self._fill_in(
            "reviewer", f"/cases/{case}/decide/", action="issue", move="dispute", reasons=reasons
        )
        return self._note("decisions", reasons, answer)

    def simulate(self):
        answer = self.send("reviewer", f"/simulations/runs/{self.seeded['run']}/repeat/", {})
        run = answer.headers.get("Location", "").strip("/").rpartition("/")[2]
        return answer if run == self.seeded["run"] else self._note("runs", run, answer)

    def check_against(self, record, acknowledged=None):
        """Everything acknowledged is stored, nothing is stored twice, and nothing by halves."""
        assert record["faults"] == []
        for kind, names in (acknowledged or self.acknowledged).items():
            assert set(names) <= set(record[kind]), kind
            assert max(Counter(record[kind]).values()) == 1, kind


@contextmanager
def at_work(site, port, seeded):
    """A thread for each case. They keep the workers busy, but leave them only a short queue."""
    users, stop = Users(port, seeded), threading.Event()

    def work(case):
        for _ in range(MAX_ROUNDS):
            answers = [users.submit(case), users.attach(case)]
            if site.count("offers_letter WHERE status = 'queued'") < 2:
                answers.append(users.decide(case))
            if site.count("simulations_run WHERE status = 'queued'") < 1:
                answers.append(users.simulate())
            assert {answer.status for answer in answers} <= {200, 302}  # A form sent twice comes back.
            if stop.wait(0.3):
                return

    with ThreadPoolExecutor(len(seeded["cases"])) as pool:
        threads = [pool.submit(work, case) for case in seeded["cases"]]
        try:
            wait_until(lambda: len(users.acknowledged) == 4 or any(each.done() for each in threads))
            for each in threads:
                assert not each.done(), each.result()
            yield users
        finally:
            stop.set()
        for each in threads:
            each.result()
