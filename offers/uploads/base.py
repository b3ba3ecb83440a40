"""What every kind of upload shares."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, ClassVar, NamedTuple

from django.db.models import F, QuerySet

from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Conflict
from msoc_review.core.forms import typed
from msoc_review.tables.columns import Column
from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.reader import Row, scan_table
from msoc_review.tables.spelling import did_you_mean
from msoc_review.tables.values import quoted
from msoc_review.tables.xlsx import TemplateColumn
from offers.models import Auction, Case
from offers.services import parameters
from offers.services.cases import in_batches

NEW, CHANGED, UNCHANGED = "new", "changed", "unchanged"
_MAX_SUGGESTIONS = 50  # Each one compares a name with every other.


class Item(NamedTuple):
    """A line of the preview."""

    row: int
    seller: str
    resource: str
    status: str
    detail: str = ""
    verdict: str = ""
    replaces: str = ""  # The version of what is stored, so that a later change is noticed.


def name_key(name: str) -> str:
    return " ".join(name.split()).casefold()


def described(before: Mapping[str, Any], after: Mapping[str, Any]) -> str:
    def shown(value: Any) -> str:
        return typed(value) if isinstance(value, Decimal) else "none" if value in (None, "") else str(value)

    return "; ".join(f"{name}: {shown(before.get(name))} → {shown(value)}" for name, value in after.items())


class Importer(ABC):
    roles: ClassVar[tuple[Role, ...]]
    needs_auction: ClassVar[bool] = False
    notes: ClassVar[Sequence[str]] = ()
    help: ClassVar[Mapping[str, str]] = {}

    def __init__(
        self, user: User, auction: Auction | None = None, options: Mapping[str, Any] | None = None
    ) -> None:
        self.user, self.auction, self.options = user, auction, options or {}
        self.parameters = parameters.current()
        self.errors: list[Problem] = []
        self.warnings: list[Problem] = []
        self.progress: Callable[[float], None] = lambda share: None

    @abstractmethod
    def columns(self) -> list[Column]: ...

    @abstractmethod
    def stored_rows(self, seller_id: int | None = None) -> Iterator[Mapping[str, Any]]:
        """What is on file, by column: the template's rows, and the export's."""

    @abstractmethod
    def _plan(self, data: bytes) -> Iterable[Item]: ...

    @abstractmethod
    def apply(self, source: str) -> None:
        """Store the plan, inside the caller's transaction. Raises `Conflict` if it is out of date."""

    def plan(self, data: bytes) -> list[Item]:
        """Stores nothing. Raises `BadTable` with every error."""
        items = list(self._plan(data))
        if not (items or self.errors):
            self.errors.append(Problem("No row is filled in."))
        if self.errors:
            raise BadTable(self.errors, self.warnings)
        return items

    def choices(self) -> Mapping[str, Sequence[str]]:
        return {}

    def template_columns(self) -> list[TemplateColumn]:
        choices = self.choices()
        return [
            TemplateColumn(
                each.name,
                each.unit,
                each.required,
                tuple(choices.get(each.name, ())),
                self.help.get(each.name, ""),
            )
            for each in self.columns()
        ]

    def read(self, data: bytes) -> list[Row]:
        """The rows that have no error of their own. The errors are kept, to be reported with ours."""
        columns = self.columns()
        table = scan_table(data, columns)
        self.errors += table.errors
        self.warnings += table.warnings
        return [row for row in table.rows if len(row.values) == len(columns)]

    def refuse(self, message: str, row: int, column: str = "") -> None:
        self.errors.append(Problem(message, row, column))

    def suggestion(self, name: str, among: Iterable[str]) -> str:
        from difflib import get_close_matches

        if len(self.errors) > _MAX_SUGGESTIONS:
            return ""
        names = {name_key(each): each for each in among}
        return did_you_mean(names[key] for key in get_close_matches(name_key(name), names, n=1, cutoff=0.75))

    def check_places(self, row: int, values: Mapping[str, Any], places: Mapping[str, int]) -> None:
        for name, most in places.items():
            if isinstance(value := values.get(name), Decimal) and value != round(value, most):
                self.refuse(f"{value:f} has more than {most} decimal places. Round it first.", row, name)


class CaseImporter(Importer):
    """For sheets whose rows name resources in an auction."""

    def cases(self, seller_id: int | None = None) -> QuerySet[Case]:
        visible = Case.objects.visible_to(self.user).in_full().defer("offer__screening__result")
        visible = visible.filter(auction=self.auction) if self.auction else visible
        return (visible.filter(seller=seller_id) if seller_id else visible).order_by(
            "seller__name", "resource__name"
        )

    def index(self, cases: Iterable[Case]) -> None:
        self._index: dict[tuple[int, str], dict[str, Case]] = {}
        for case in cases:
            self._index.setdefault((case.auction_id, name_key(case.seller.name)), {})[
                name_key(case.resource.name)
            ] = case
        self._sellers = {case.seller.name for cases in self._index.values() for case in cases.values()}

    def find(self, row: int, seller: str, resource: str, auction: Auction) -> Case | None:
        """Only among the user's own, so a rival's name gets the same answer as one that does not exist."""
        own = self._index.get((auction.pk, name_key(seller)))
        if own is None:
            whose = "a seller of yours" if self.user.is_seller else "a seller"
            hint = self.suggestion(seller, self._sellers - {seller})
            self.refuse(f"{quoted(seller)} is not {whose} in the {auction}. {hint}".strip(), row, "seller")
        elif name_key(resource) not in own:
            hint = self.suggestion(resource, (case.resource.name for case in own.values()))
            self.refuse(
                f"{quoted(resource)} is not one of its resources in the {auction}. {hint}".strip(),
                row,
                "resource",
            )
        return own.get(name_key(resource)) if own else None

    def hold(self, cases: Sequence[Case]) -> None:
        """Lock the cases, and make sure that nobody has had a turn at them since they were read."""
        seen = {case.pk: case.turns for case in cases}
        for pks in in_batches(cases):
            batch = Case.objects.filter(pk__in=pks)
            if any(
                seen[pk] != turns
                for pk, turns in batch.select_for_update().order_by("pk").values_list("pk", "turns")
            ):
                raise Conflict("A case changed while the sheet was being checked.")
            batch.update(turns=F("turns") + 1)
        if parameters.current() is not self.parameters:
            raise Conflict("The parameters changed while the sheet was being checked.")
