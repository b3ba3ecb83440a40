"""The demo's companies and accounts. Passwords are generated, and kept in the data folder."""

import json
import secrets
from pathlib import Path
from typing import NamedTuple

from django.conf import settings

from msoc_review.accounts import invitations, services
from msoc_review.accounts.models import AuditEvent, Role, Seller, User

LOADED = "demo.loaded"
COMPANIES = {
    "example": "Example Power",
    "sample": "Sample Generation",
    "placeholder": "Placeholder Renewables",
    "fictional": "Fictional Energy Cooperative",
    "imaginary": "Imaginary Nuclear and Hydro",
    "pretend": "Pretend Peakers",
}


class Login(NamedTuple):
    role: str
    email: str
    password: str


class Cast(NamedTuple):
    administrator: User
    reviewers: tuple[User, User]
    sellers: list[Seller]
    analysts: dict[int, User]  # By seller.
    logins: list[Login]


def is_loaded() -> bool:
    return AuditEvent.objects.filter(action=LOADED).exists()


def _logins_file() -> Path:
    return Path(settings.DATA_DIR) / "demo-logins.json"


def remember(logins: list[Login]) -> None:
    _logins_file().touch(mode=0o600)
    _logins_file().write_text(json.dumps(logins))


def remembered() -> list[Login]:
    if not _logins_file().exists():
        return []
    return [Login(*login) for login in json.loads(_logins_file().read_text())]


def create_cast() -> Cast:
    logins: list[Login] = []

    def account(shown_as: str, name: str, email: str, role: Role, *sellers: Seller, by: User | None) -> User:
        user = services.save_user(user=User(name=name, email=email, role=role), sellers=sellers, by=by)
        if shown_as:
            logins.append(Login(shown_as, email, secrets.token_hex(8)))
            invitations.accept(user=user, password=logins[-1].password)
        return user

    admin = account(
        "Administrator", "Demo Administrator", "admin@monitor.example", Role.ADMINISTRATOR, by=None
    )
    lead = account("Reviewer", "Lead Reviewer", "reviewer@monitor.example", Role.REVIEWER, by=admin)
    second = account("", "Second Reviewer", "second.reviewer@monitor.example", Role.REVIEWER, by=admin)
    sellers, analysts = [], {}
    for number, (domain, name) in enumerate(COMPANIES.items()):
        address = f"{number + 1}00 Nowhere Street\nAnytown, PA 00000"
        seller = services.save_seller(seller=Seller(name=name, address=address), by=admin)
        shown_as = {0: "Seller", 1: "Rival seller"}.get(number, "")
        email = f"analyst@{domain}.example"
        analysts[seller.pk] = account(shown_as, f"{name} Analyst", email, Role.SELLER, seller, by=admin)
        sellers.append(seller)
    account(
        "Consultant", "Demo Consultant", "consultant@advice.example", Role.SELLER, *sellers[2:4], by=admin
    )
    return Cast(admin, (lead, second), sellers, analysts, logins)
