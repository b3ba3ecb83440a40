"""Handing one email to the mail server, and saying plainly why that failed.

A reason gives the server's codes and never its words, which can quote a password or the message.
"""

import re
import smtplib
import socket
import ssl
from contextlib import suppress
from dataclasses import dataclass

from django.core.exceptions import ImproperlyConfigured
from django.core.mail import EmailMessage, get_connection

_ERRORS = (OSError, ValueError, ImproperlyConfigured)
# The first that fits.
_REASONS: dict[type[Exception], str] = {
    smtplib.SMTPRecipientsRefused: "The mail server refused this address",
    smtplib.SMTPDataError: "The mail server refused this message",
    smtplib.SMTPSenderRefused: "The mail server refused the sender, MSOC_FROM_EMAIL, or wants a login",
    smtplib.SMTPAuthenticationError: "The mail server refused the user or password in EMAIL_URL",
    smtplib.SMTPNotSupportedError: "The mail server does not offer the TLS or login that EMAIL_URL asks for",
    smtplib.SMTPServerDisconnected: "The mail server hung up, or did not answer in time",
    smtplib.SMTPException: "The mail server refused the connection",
    ssl.SSLCertVerificationError: "The mail server's certificate is not trusted, or is for another name",
    ssl.SSLError: "TLS with the mail server failed. Check the scheme and port in EMAIL_URL",
    socket.gaierror: "The mail server's name in EMAIL_URL was not found",
    TimeoutError: "The mail server did not answer in time",
    ConnectionError: "The mail server is down, or is not at the host and port in EMAIL_URL",
    ValueError: "The address cannot be written in an email",
    ImproperlyConfigured: "The data folder's mail/ cannot be written to",
}


@dataclass(frozen=True)
class Failure:
    reason: str
    stops_all: bool  # No other email would get through either.


def deliver(message: EmailMessage) -> Failure | None:
    connection, is_open = None, False
    try:
        connection = get_connection()
        connection.open()
        is_open = True
        connection.send_messages([message])
    except _ERRORS as error:
        return Failure(_reason(error), stops_all=not is_open or isinstance(error, smtplib.SMTPSenderRefused))
    finally:
        if connection:
            with suppress(OSError):  # What the server has accepted is sent, however it says goodbye.
                connection.close()
    return None


def _reason(error: Exception) -> str:
    for kind, words in _REASONS.items():
        if isinstance(error, kind):
            return f"{words}{_codes(error)}."
    return f"Email could not be sent: {getattr(error, 'strerror', None) or type(error).__name__}."


def _codes(error: Exception) -> str:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        error = smtplib.SMTPResponseException(*next(iter(error.recipients.values())))
    if not isinstance(error, smtplib.SMTPResponseException) or error.smtp_code < 0:
        return ""
    reply = error.smtp_error if isinstance(error.smtp_error, str) else error.smtp_error.decode("latin-1")
    detail = re.match(r"[245]\.\d{1,3}\.\d{1,3}\b", reply)  # RFC 3463.
    return f" ({error.smtp_code} {detail[0]})" if detail else f" ({error.smtp_code})"
