"""People who use the site by its pages alone: they follow links, and send the forms that they are shown."""

import csv
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from html.parser import HTMLParser
from itertools import count
from typing import Any
from urllib.parse import urljoin

from django.test import Client

from benchmarks.rehearsal import clock

_PASSWORD = "a rehearsal's password"
_addresses = (f"127.0.1.{number}" for number in count(1))  # Logins are rate-limited by address.


class Stopped(Exception):
    """The site did not do what the auction needs."""


def require(is_true: object, complaint: str) -> None:
    if not is_true:
        raise Stopped(complaint)


@dataclass
class Form:
    action: str
    values: dict[str, Any] = field(default_factory=dict)
    choices: dict[str, list[str]] = field(default_factory=dict)  # Every control, with the values it offers.
    boxes: list[str] = field(default_factory=list)


class Page(HTMLParser):
    def __init__(self, response: Any, url: str) -> None:
        super().__init__()
        self.url, self.source = url, response.text
        for target, _ in response.redirect_chain:
            self.url = urljoin(self.url, target)
        require(response.status_code == 200, f"{self.url} gave {response.status_code}.")
        self.forms: list[Form] = []
        self.links: list[list[str]] = []
        self.errors: list[str] = []
        self.text, self._open, self._name, self._in_error = "", "", "", ""
        self._form = Form("")
        self.feed(response.text)
        self.text = " ".join(self.text.split())
        require(not self.errors, f"{self.url} says: {' '.join(self.errors)}")

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name: value or "" for name, value in attrs}
        name, value, kind, form = given.get("name"), given.get("value", ""), given.get("type"), self._form
        if {"errorlist", "error"} & set(given.get("class", "").split()):
            self._in_error = tag
        if tag == "form":
            self._form = Form(urljoin(self.url, given.get("action", "")))
            if given.get("method") == "post" and "logout" not in self._form.action:
                self.forms.append(self._form)
        elif tag == "a":
            self._open = tag
            self.links.append([urljoin(self.url, given.get("href", "")), ""])
        elif tag == "option" and ("selected" in given or self._name not in form.values):
            form.values[self._name] = value
        elif name and tag in ("input", "button", "select", "textarea"):
            form.choices.setdefault(name, []).append(value)
            self._name = name
            if kind == "checkbox":
                form.boxes.append(name)
            if tag == "textarea":
                self._open, form.values[name] = tag, ""
            elif "checked" in given:
                form.values[name] = value or "on"
            elif tag == "input" and kind not in ("checkbox", "radio", "file", "submit"):
                form.values[name] = value

    def handle_endtag(self, tag: str) -> None:
        if tag == self._open:
            self._open = ""
        if tag == self._in_error:
            self._in_error = ""
        if tag == "form":
            self._form = Form("")

    def handle_data(self, data: str) -> None:
        self.text += data
        if self._in_error and data.strip():
            self.errors.append(data.strip())
        if self._open == "a":
            self.links[-1][1] += data.strip()
        elif self._open == "textarea":
            self._form.values[self._name] += data.strip()

    def hrefs(self, pattern: str) -> list[str]:
        return list(dict.fromkeys(href for href, _ in self.links if re.search(pattern, href)))

    def form(self, *names: str, to: str = "") -> Form:
        found = [each for each in self.forms if each.action.endswith(to) and {*names} <= {*each.choices}]
        require(found, f"{self.url} has no form {to} with {names}: {self.text[:1500]}")
        return found[0]

    def has_button(self, action: str) -> bool:
        return f'name="action" value="{action}"' in self.source


class Person:
    """Each page opened, form sent and file fetched is a step. Logging in is not."""

    def __init__(self, email: str, invitation: str, steps: Counter[str], label: list[str]) -> None:
        self.email, self._steps, self._label, self._day = email, steps, label, clock.now().date()
        self._client = Client(enforce_csrf_checks=True, SERVER_NAME="localhost", REMOTE_ADDR=next(_addresses))
        path = re.search(r"/accounts/invitation/\d+/[\w-]+/", invitation)
        assert path, invitation
        self.fill(path[0], new_password1=_PASSWORD, new_password2=_PASSWORD)

    def _step(self) -> None:
        self._steps[self._label[0]] += 1
        if self._day != clock.now().date():
            self._day, url = clock.now().date(), "/accounts/login/"
            self._client.cookies.clear()
            form = Page(self._client.get(url, follow=True), url).form("login")
            given = form.values | {"login": self.email, "password": _PASSWORD}
            Page(self._client.post(url, given, follow=True), url)

    def open(self, url: str) -> Page:
        self._step()
        return Page(self._client.get(url, follow=True), url)

    def send(self, page: Page, to: str = "", /, **values: Any) -> Page:
        self._step()
        form = page.form(*values, to=to)
        return Page(self._client.post(form.action, form.values | values, follow=True), form.action)

    def fill(self, url: str, /, **values: Any) -> Page:
        return self.send(self.open(url), **values)

    def fetch(self, url: str) -> bytes:
        self._step()
        response = self._client.get(url)
        require(response.status_code == 200, f"{url} gave {response.status_code}.")
        return bytes(response.getvalue())

    def fetch_when_made(self, url: str, work: Callable[[], None]) -> bytes:
        """A PDF that the worker makes. The page that one waits on starts the download."""
        waiting = self._client.get(url, headers={"Sec-Fetch-Mode": "navigate"})
        require(waiting.status_code == 302, f"{url} gave {waiting.status_code}.")
        work()
        ready = self._client.get(waiting.headers["Location"])
        require("Refresh" in ready.headers, f"The worker did not make {url}.")
        return self.fetch(ready.headers["Refresh"].partition("url=")[2])

    def rows(self, url: str) -> list[dict[str, str]]:
        return list(csv.DictReader(self.fetch(url).decode("utf-8-sig").splitlines()))
