"""A real SMTP server on loopback."""

import email
import email.policy
import ssl
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from msoc_review import environment
from tests.stack.harness import free_port


class Mailbox:
    def __init__(self):
        self.received = []
        self.replies = {}  # To a command, or to a command and a recipient, in place of accepting it.

    @property
    def recipients(self):
        return [message["To"].partition("@")[0] for message in self.received]

    def check_login(self, server, session, envelope, mechanism, given):
        is_right = (given.login, given.password) == (b"msoc", b"p@ss")
        refusal = f"535 5.7.8 Not {given.password.decode()}"
        return AuthResult(success=is_right, handled=False, message=None if is_right else refusal)

    async def handle_MAIL(self, server, session, envelope, address, options):
        self.sender = envelope.mail_from = address
        return self.replies.get("MAIL", "250 OK")

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return self.replies.get(("RCPT", address), "250 OK")

    async def handle_DATA(self, server, session, envelope):
        reply = self.replies.get(("DATA", envelope.rcpt_tos[0]), "250 OK")
        if reply is None:
            server.transport.close()
        elif reply == "250 OK":
            self.received.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return reply or ""


@pytest.fixture
def certificate(tmp_path):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=Test mail server")
    signed = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
        .add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem, path = serialization.Encoding.PEM, tmp_path / "mail.pem"
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(private + signed.public_bytes(pem))
    return path


@pytest.fixture
def email_url(settings, monkeypatch, tmp_path):
    def use(url):
        monkeypatch.setenv("EMAIL_URL", url)
        for name, value in environment.email(tmp_path).items():
            setattr(settings, name, value)

    return use


@pytest.fixture
def mail_is_down(email_url):
    email_url(f"smtp://127.0.0.1:{free_port()}")


@pytest.fixture
def smtp(email_url, certificate, monkeypatch):
    """Starts a server that speaks `scheme`, and points the site at it."""
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate)
    options = {
        "smtp": {},
        "smtp+tls": {"tls_context": context, "require_starttls": True, "auth_required": True},
        "smtp+ssl": {"ssl_context": context, "auth_require_tls": False},
    }
    with ExitStack() as servers:

        def start(scheme="smtp", prefix=None):
            box, port = Mailbox(), free_port()
            server = Controller(
                box, "127.0.0.1", port, ready_timeout=60, authenticator=box.check_login, **options[scheme]
            )
            server.start()
            servers.callback(server.stop)
            email_url(f"{prefix or f'{scheme}://'}127.0.0.1:{port}")
            return box

        yield start
