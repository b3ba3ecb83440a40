"""Which processes one host runs, and how many of each."""

from argparse import ArgumentParser, ArgumentTypeError
from dataclasses import dataclass, field
from ipaddress import IPv4Address, IPv6Address, ip_address
from typing import Any

from django.conf import settings
from django.db import connection

from msoc_review import environment
from msoc_review.core.errors import Refusal
from msoc_review.stack.processes import ROLES

LOOPBACK = IPv4Address("127.0.0.1")
USUAL_COUNT = 2
MAX_COUNT = 256
_COUNT_FLAGS = {
    "web": "--web-processes",
    "worker": "--worker-processes",
    "simulations": "--simulation-processes",
}


@dataclass(frozen=True)
class Layout:
    roles: tuple[str, ...] = ROLES
    address: IPv4Address | IPv6Address = LOOPBACK
    counts: dict[str, int] = field(default_factory=lambda: dict.fromkeys(_COUNT_FLAGS, USUAL_COUNT))

    @property
    def local_address(self) -> str:
        """Where this host reaches its own web server."""
        if self.address.is_unspecified:
            return str(LOOPBACK) if self.address.version == 4 else "::1"
        return str(self.address)

    def describe(self) -> str:
        lines = [f"MSOC Review is running at {settings.SITE_URL}"]
        if self.roles != ROLES:
            lines.append(f"This host runs: {', '.join(self.roles)}.")
        if "web" in self.roles and f"http://{self.address}:{settings.PORT}" != settings.SITE_URL:
            lines.append(f"The web server listens on {self.address}, port {settings.PORT}.")
        return "\n".join(lines)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--only",
        type=_roles,
        action="extend",
        metavar="ROLES",
        help=f"Run only these, separated by commas: {', '.join(ROLES)}. Needs DATABASE_URL and REDIS_URL.",
    )
    parser.add_argument(
        "--bind",
        type=_address,
        default=LOOPBACK,
        metavar="ADDRESS",
        help=f"The IP address that the web server listens on (default: {LOOPBACK}). PORT sets the port.",
    )
    for role, flag in _COUNT_FLAGS.items():
        parser.add_argument(
            flag, dest=role, type=_count, default=USUAL_COUNT, metavar="N", help=f"Default: {USUAL_COUNT}."
        )


def from_options(options: dict[str, Any]) -> Layout:
    roles = tuple(role for role in ROLES if role in (options["only"] or ROLES))
    if roles != ROLES and (settings.BROKER_SOCKET or connection.vendor != "postgresql"):
        raise Refusal(
            "--only needs DATABASE_URL to name PostgreSQL and REDIS_URL to be set: other hosts can reach "
            "neither SQLite nor the embedded broker."
        )
    if not environment.text("MSOC_SITE_URL") and (roles != ROLES or options["bind"] != LOOPBACK):
        raise Refusal("With --only or --bind, set MSOC_SITE_URL to the address that people use.")
    return Layout(roles, options["bind"], {role: options[role] for role in _COUNT_FLAGS})


def _roles(text: str) -> list[str]:
    roles = [role.strip() for role in text.split(",")]
    if unknown := [role for role in roles if role not in ROLES]:
        raise ArgumentTypeError(f"{unknown[0]!r} is not one of {', '.join(ROLES)}")
    return roles


def _address(text: str) -> IPv4Address | IPv6Address:
    try:
        return ip_address(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not an IP address, like 0.0.0.0. PORT sets the port") from None


def _count(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= MAX_COUNT):
        raise ArgumentTypeError(f"{text!r} is not a number from 1 to {MAX_COUNT}")
    return int(text)
