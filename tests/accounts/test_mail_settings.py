"""What EMAIL_URL and MSOC_FROM_EMAIL accept reaches a real server. The rest is refused at start."""

import socket
from email.header import decode_header, make_header
from email.utils import parseaddr

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.mail import EmailMessage

from msoc_review import environment
from msoc_review.accounts.delivery import deliver
from tests.stack.harness import manage

LONG = "Bureau de la surveillance du marché, équipe chargée des offres de capacité et de leurs plafonds"


def send():
    return deliver(EmailMessage("Hello", "Hello", to=["owner@test.example"]))


@pytest.mark.parametrize("scheme", ["smtp+tls", "smtp+ssl"])
def test_a_login_over_tls(smtp, scheme):
    box = smtp(scheme, f"{scheme}://msoc:p%40ss@")
    assert send() is None
    assert box.recipients == ["owner"]


@pytest.mark.parametrize(
    ("server", "prefix", "reason"),
    [
        ("smtp+tls", "smtp+tls://msoc:hunter2@", "the user or password in EMAIL_URL (535 5.7.8)."),
        ("smtp+tls", "smtp+tls://", "or wants a login (530 5.7.0)."),
        ("smtp+tls", "smtp+ssl://msoc:hunter2@", "Check the scheme and port"),
        ("smtp", "smtp+tls://msoc:hunter2@", "does not offer the TLS"),
    ],
)
def test_a_wrong_setting_is_named_without_its_password(smtp, server, prefix, reason):
    smtp(server, prefix)
    failure = send()
    assert failure.stops_all
    assert reason in failure.reason
    assert "hunter2" not in failure.reason


@pytest.mark.parametrize("scheme", ["smtp+tls", "smtp+ssl"])
def test_an_unknown_certificate_is_not_trusted(smtp, scheme, monkeypatch):
    smtp(scheme, f"{scheme}://msoc:p%40ss@")
    monkeypatch.delenv("SSL_CERT_FILE")
    assert "certificate is not trusted" in send().reason


def test_a_silent_server_is_given_up_on(email_url, settings):
    settings.EMAIL_TIMEOUT = 0.2
    with socket.create_server(("127.0.0.1", 0)) as silent:
        email_url(f"smtp://127.0.0.1:{silent.getsockname()[1]}")
        failure = send()
    assert failure.stops_all
    assert "did not answer in time" in failure.reason


@pytest.mark.parametrize(
    ("url", "port"),
    [
        ("smtp://mail.invalid", 25),
        ("smtp+tls://mail.invalid", 587),
        ("smtp+ssl://mail.invalid", 465),
        ("smtp+tls://mail.invalid:25", 25),
    ],
)
def test_each_scheme_has_its_own_port(monkeypatch, tmp_path, url, port):
    monkeypatch.setenv("EMAIL_URL", url)
    assert environment.email(tmp_path)["EMAIL_PORT"] == port


@pytest.mark.parametrize(
    ("typed", "name", "address"),
    [
        ("m@test.example", "", "m@test.example"),
        ("m@test.example (Monitor)", "Monitor", "m@test.example"),
        ("m@bücher.example", "", "m@xn--bcher-kva.example"),
        ('"Monitor, LLC" <m@test.example>', "Monitor, LLC", "m@test.example"),
        *(
            (f"{name} <m@test.example>", name, "m@test.example")
            for name in (
                "Monitor, LLC",
                'The "IMM": a\\b; (c',
                '"A" and "B"',
                'One " only',
                "Büro, Süd",
                LONG,
            )
        ),
    ],
)
def test_the_senders_name_arrives_as_typed(smtp, settings, monkeypatch, typed, name, address):
    monkeypatch.setenv("MSOC_FROM_EMAIL", typed)
    settings.DEFAULT_FROM_EMAIL = environment.sender(default="")
    box = smtp()
    assert send() is None
    shown, written = parseaddr(dict(box.received[0].raw_items())["From"])
    assert (str(make_header(decode_header(shown))), written, box.sender) == (name, address, address)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("EMAIL_URL", "smtp+tls://msoc:hunter2é@mail.invalid"),
        ("EMAIL_URL", "smtp+tls://msoc:hunter2%C3%A9@mail.invalid"),
        ("EMAIL_URL", "smtp+tls://msoc:hunter2%FF@mail.invalid"),
        ("EMAIL_URL", "smtp+tls://büro:hunter2@mail.invalid"),
        ("EMAIL_URL", "smtp+tls://msoc:hunter2@mail..invalid"),
        ("EMAIL_URL", "smtp+tls://msoc:hunter2@mail.invalid?email_use_ssl=1"),
        ("MSOC_FROM_EMAIL", "Market Monitor"),
        ("MSOC_FROM_EMAIL", "a@test.example, b@test.example"),
        ("MSOC_FROM_EMAIL", "A <a@test.example>, B <b@test.example>"),
        ("MSOC_FROM_EMAIL", "A\nBcc: b@test.example <a@test.example>"),
        ("MSOC_FROM_EMAIL", "büro@test.example"),
    ],
)
def test_what_cannot_work_is_refused(monkeypatch, tmp_path, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=name) as refusal:
        (environment.email(tmp_path), environment.sender(default=""))
    assert "hunter2" not in str(refusal.value)


def test_a_bad_sender_stops_the_start(tmp_path):
    done = manage("check", data_dir=tmp_path, MSOC_FROM_EMAIL="Market Monitor")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "MSOC_FROM_EMAIL" in done.stderr
