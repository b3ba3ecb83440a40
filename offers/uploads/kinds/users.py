"""The administrator's list of who acts for which seller."""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db.models import QuerySet
from django.urls import reverse

from msoc_review.accounts import invitations, notifications
from msoc_review.accounts import services as accounts
from msoc_review.accounts.models import MailKind, Role, Seller, User
from msoc_review.core.errors import Conflict
from msoc_review.tables.columns import Column, parse_text
from msoc_review.tables.problems import Problem
from msoc_review.tables.values import BadValue, quoted
from offers.uploads.kinds.base import CHANGED, NEW, UNCHANGED, Importer, Item, name_key

_AFTER_A_NAME = re.compile(r"[^<>]*<([^<>]+)>;?")
_ONE_SELLER = "To add another seller, tick the box that allows it, or give --several-sellers."
_NO_MAIL = (
    "This site is not set up to send email, so no invitation will arrive. "
    "Under Users, Invite again shows a link to pass on."
)


def _parse_email(text: str) -> str:
    """Also as a mail program copies it, in angle brackets after the name."""
    text = parse_text(text, max_length=254)
    if text.count("@") > 1:
        raise BadValue(f"{quoted(text)} holds several addresses. Give each a row of its own.")
    address = (named[1] if (named := _AFTER_A_NAME.fullmatch(text)) else text).lower().removeprefix("mailto:")
    try:
        validate_email(address)
    except ValidationError:
        raise BadValue(f"{quoted(text)} is not an email address.") from None
    return address


def _access(users: QuerySet[User]) -> set[tuple[Any, ...]]:
    return set(users.values_list("email", "role", "is_active", "password", "sellers"))


class UserImporter(Importer):
    roles = (Role.ADMINISTRATOR,)
    is_by_auction = False
    named_by = ("seller",)
    subject = "User"
    purpose = "Invite the people who file for the sellers, and who read their notices."
    notes = (
        "One row for each user of each seller. A consultant has a row for every seller that they act for.",
        "A user sees all of their sellers' data, so check every row of the preview. Hidden and "
        "struck-out rows count like any other.",
        "The sheet only adds. Change a user, or take a seller away from one, under Users.",
    )
    needed = ("name", "email")
    help = {
        "seller": "The company whose data the user will see.",
        "name": "The person's name.",
        "email": "They log in with it, and the invitation goes there.",
    }

    def columns(self) -> list[Column]:
        sellers = ("seller name", "market seller", "company", "company name", "client", "acts for")
        names = ("user", "user name", "full name", "contact", "contact name", "contact person")
        emails = ("email address", "contact email", "work email")
        return [
            Column("seller", aliases=sellers, required=True, stands_alone=True),
            Column("name", partial(parse_text, max_length=150), names),
            Column("email", _parse_email, emails),
        ]

    def stored_rows(self) -> Iterator[Mapping[str, Any]]:
        for seller in Seller.objects.prefetch_related("users"):
            users = [user for user in seller.users.all() if user.is_active]
            yield from ({"seller": seller.name, "name": each.name, "email": each.email} for each in users)
            if not users:
                yield {"seller": seller.name}

    def _plan(self, data: bytes) -> Iterator[Item]:
        rows = self.read(data)
        if not self._headings.keys() >= set(self.needed):
            return
        sellers = {name_key(seller.name): seller for seller in Seller.objects.all()}
        self._before = _access(User.objects.all())
        self._users = {user.email: user for user in User.objects.prefetch_related("sellers")}
        self._acts_for = {email: list(user.sellers.all()) for email, user in self._users.items()}
        self._changed: set[str] = set()
        self._invited: dict[str, User] = {}
        seen = set()
        for entry in rows:
            row, values = entry
            if not (seller := sellers.get(name_key(values["seller"]))):
                hint = self.suggestion(values["seller"], (each.name for each in sellers.values()))
                message = f"{quoted(values['seller'])} is not a seller. {hint}".strip()
                names_nobody = self.is_whole(entry) and not (values["name"] or values["email"])
                (self.warn if names_nobody else self.refuse)(message, row, "seller")
            elif self.is_whole(entry) and (user := self._user(row, values["name"], values["email"])):
                if (user.email, seller) not in seen:
                    yield self._item(row, user, seller)
                seen.add((user.email, seller))
        if self._invited and not notifications.is_delivered():
            self.warnings.append(Problem(_NO_MAIL))

    def _user(self, row: int, name: str | None, email: str | None) -> User | None:
        if email is None:
            if name:
                self.refuse(f"{quoted(name)} needs an email address.", row, "email")
            return None
        if email not in self._users:
            if not name:
                self.refuse(f"{email} is a new user, and so needs a name.", row, "name")
                return None
            self._users[email] = User(email=email, name=name, role=Role.SELLER)
            self._acts_for[email] = []
        user = self._users[email]
        if not user.is_seller:
            self.refuse(f"{email} is on the monitor's staff, who cannot act for a seller.", row, "email")
        elif not user.is_active:
            self.refuse(f"{email} may not log in. Change that under Users, or remove the row.", row, "email")
        elif name and name_key(name) != name_key(user.name):
            self.refuse(f"{email} is the address of {quoted(user.name)}.", row, "name")
        else:
            return user
        return None

    def _item(self, row: int, user: User, seller: Seller) -> Item:
        acts_for, details = self._acts_for[user.email], []
        is_owed_link = not user.pk or (user.standing == "invited" and self.options.get("invite_again"))
        if is_owed_link and user.email not in self._invited:
            self._invited[user.email] = user
            details.append("Will be invited again." if user.pk else "Will be invited.")
        if seller not in acts_for:
            details.append(f"Will see the data of {quoted(seller.name)}.")
            if acts_for:
                details.append(f"Also acts for {', '.join(quoted(each.name) for each in acts_for)}.")
            if acts_for and not self.options.get("several_sellers"):
                # Rows that have slipped by one would show every user a rival's data.
                self.refuse(f"{user.email} acts for {quoted(acts_for[0].name)}. {_ONE_SELLER}", row, "seller")
            acts_for.append(seller)
            self._changed.add(user.email)
        return Item(
            row,
            seller.name,
            f"{user.name} ({user.email})",
            NEW if not user.pk else CHANGED if details else UNCHANGED,
            " ".join(details),
            url=reverse("user_edit", args=[user.pk]) if user.pk else "",
        )

    def apply(self, source: str) -> None:
        list(User.objects.select_for_update(no_key=True).order_by("pk"))
        if _access(User.objects.all()) != self._before:
            raise Conflict("The users changed while the sheet was being checked.")
        for email in sorted(self._changed):
            accounts.save_user(user=self._users[email], sellers=self._acts_for[email], by=self.user)
        for user in self._invited.values():
            invitations.new_link(user=user, by=self.user)
            notifications.owe_link(user, MailKind.INVITATION)
