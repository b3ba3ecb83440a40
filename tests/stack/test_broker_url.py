import string
from urllib.parse import quote

import pytest
from django.core.exceptions import ImproperlyConfigured
from kombu import Connection
from kombu.utils.url import parse_url

from msoc_review.environment.broker import broker_url
from msoc_review.logs import without_secrets

MARKS = [*string.punctuation, " ", "é", "℀", "／"]
PASSWORDS = [
    f"{start}{first}hunter{second}two"
    for start in ("", "4321", "secret")
    for first in MARKS
    for second in ("", *"@/?#;=&:")
]


def read(monkeypatch, url):
    monkeypatch.setenv("REDIS_URL", url)
    return broker_url(None)


@pytest.mark.parametrize(
    "form",
    [
        "redis://:{}@queue.invalid",
        "redis://msoc:{}@queue.invalid:6379/0",
        "rediss://:{}@queue.invalid/1?ssl_ca_certs=/ca.pem",
        "redis+socket://:{}@/absent.sock",
    ],
)
def test_a_password_is_read_whole_or_refused_unquoted(monkeypatch, form):
    refusals = set()
    for password in PASSWORDS:
        for written in (password, quote(password, safe="")):
            try:
                connection = Connection(read(monkeypatch, form.format(written)))
            except ImproperlyConfigured as error:
                assert written != quote(password, safe="")
                refusals.add(str(error))
                continue
            found = parse_url(connection.hostname)["password"] if "socket" in form else connection.password
            assert found == password
            assert "hunter" not in connection.as_uri()
    [refusal] = refusals
    assert "; as %3B" in refusal


@pytest.mark.parametrize(
    "url",
    [
        "redis://queue.invalid/0?password=hunter2",
        "rediss://queue.invalid/0?ssl_cert_reqs=hunter2",
        "redis://hunter2?x@queue.invalid",
        "redis://:hunter2\udcff@queue.invalid",
    ],
    ids=ascii,
)
def test_other_forms_that_the_client_chokes_on_are_refused(monkeypatch, url):
    with pytest.raises(ImproperlyConfigured, match="REDIS_URL") as refusal:
        read(monkeypatch, url)
    assert "hunter2" not in str(refusal.value)


def test_a_password_cannot_turn_off_the_check_of_certificates(monkeypatch):
    assert read(monkeypatch, "rediss://:ssl_cert_reqs@queue.invalid").endswith("?ssl_cert_reqs=required")


def test_a_login_that_redis_repeats_is_cut():
    answer = "unknown command 'HELLO', with args beginning with: '3' 'AUTH' 'default' 'hunter2'"
    assert without_secrets(answer) == "unknown command 'HELLO', with args beginning with: …"
