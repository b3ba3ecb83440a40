"""What every kind of upload shares."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any, ClassVar, NamedTuple

from django.db.models import F, QuerySet

from msoc_review.accounts.access import sellers_of
from msoc_review.accounts.models import Role, User
from msoc_review.core.errors import Conflict
from msoc_review.tables.columns import Column
from msoc_review.tables.days import parse_day, settle_days
from msoc_review.tables.problems import BadTable, Problem
from msoc_review.tables.reader import REQUIRED, Row, scan_table
from msoc_review.tables.spelling import did_you_mean
from msoc_review.tables.values import quoted
from msoc_review.tables.xlsx import TemplateColumn
from offers.models import Auction, Case
from offers.rules.calendar import EASTERN
from offers.rules.money import round_half_up
from offers.services import parameters
from offers.services.cases import in_batches
from offers.sheets import spellings
from offers.sheets.offer_columns import offer_columns

NEW, CHANGED, UNCHANGED = "new", "changed", "unchanged"
NAMES = ("seller", "resource")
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
    url: str = ""
    case: str = ""  # A reference. Making its address would import every page, which a script need not do.


def name_key(name: str) -> str:
    return " ".join(name.split()).casefold()


class Importer(ABC):
    roles: ClassVar[tuple[Role, ...]]
    needs_auction: ClassVar[bool] = False
    is_by_auction: ClassVar[bool] = True  # Whether each auction has a template of its own.
    subject: ClassVar[str] = "Resource"  # The preview's heading for `Item.resource`.
    named_by: ClassVar[Sequence[str]] = NAMES  # A row without these has an error already.
    notes: ClassVar[Sequence[str]] = ()
    purpose: ClassVar[str]
    help: ClassVar[Mapping[str, str]] = {}
    needed: ClassVar[Sequence[str]] = ()  # All or none, since a template has rows that are left blank.
    places: ClassVar[Mapping[str, int]] = {}  # The decimal places that are stored, by column.

    def __init__(
        self, user: User, auction: Auction | None = None, options: Mapping[str, Any] | None = None
    ) -> None:
        self.user, self.auction, self.options = user, auction, options or {}
        self.parameters = parameters.current()
        self.errors: list[Problem] = []
        self.warnings: list[Problem] = []
        self.changed_cases: Sequence[Case] = ()  # Known once it is applied.
        self._repeated: dict[tuple[str, str], list[int]] = {}
        self.progress: Callable[[float], None] = lambda share: None

    @abstractmethod
    def columns(self) -> list[Column]: ...

    @abstractmethod
    def stored_rows(self) -> Iterator[Mapping[str, Any]]:
        """What is on file, by column: the template's rows."""

    @abstractmethod
    def _plan(self, data: bytes) -> Iterable[Item]: ...

    def prepare(self) -> None:  # noqa: B027
        """Slow work that only storing needs. It comes before the transaction, which holds up other users."""

    @abstractmethod
    def apply(self, source: str) -> None:
        """Store the plan, inside the caller's transaction. Raises `Conflict` if it is out of date."""

    def plan(self, data: bytes) -> list[Item]:
        """Stores nothing. Raises `BadTable` with every error."""
        items = list(self._plan(data))
        for (message, column), (first, *rest) in self._repeated.items():
            others = f" The same goes for {len(rest):,} more." if rest else ""
            self.warnings.append(Problem(message + others, first, column))
        if not (items or self.errors):
            self.errors.append(Problem("No row is filled in."))
        if self.errors:
            raise BadTable(self.errors, self.warnings)
        return items

    def choices(self) -> Mapping[str, Sequence[str]]:
        return {}

    def template_columns(self) -> list[TemplateColumn]:
        choices = {"seller": [seller.name for seller in sellers_of(self.user)], **self.choices()}
        return [
            TemplateColumn(
                each.name,
                each.unit,
                each.required or each.name in self.needed,
                tuple(choices.get(each.name, ())),
                self.help.get(each.name, ""),
            )
            for each in self.columns()
        ]

    def read(self, data: bytes) -> list[Row]:
        """The rows that name a resource. Their errors are kept, to be reported with ours."""
        self._columns = {column.name: column for column in self.columns()}
        table = scan_table(data, list(self._columns.values()))
        self._headings = table.headings
        self.errors += table.errors
        self.errors += [
            Problem("This column is missing.", None, name)
            for name in self.needed
            if name not in table.headings
        ]
        self.warnings += table.warnings
        rows = [row for row in table.rows if all(name in row.values for name in self.named_by)]
        for row in rows:
            self._round(row)
        for name in (name for name, column in self._columns.items() if column.parse is parse_day):
            errors, warnings = settle_days(rows, name, EASTERN)
            self.errors += errors
            self.warnings += warnings
        return rows

    def is_whole(self, row: Row) -> bool:
        return len(row.values) == len(self._columns)

    def is_filled_in(self, row: Row) -> bool:
        blank = [name for name in self.needed if row.values[name] is None]
        if len(blank) < len(self.needed):
            for name in blank:
                if name in self._headings:
                    self.refuse(REQUIRED, row.number, name)
        return not blank

    def places_of(self, column: str) -> int | None:
        return self.places.get(column)

    def _round(self, row: Row) -> None:
        """A formula's result has more places than its cell shows, or than are stored."""
        for name, value in list(row.values.items()):
            most = self.places_of(name)
            if value is None or most is None or value == (rounded := round_half_up(value, most)):
                continue
            try:
                row.values[name] = self._columns[name].parse(f"{rounded:f}")
                self.warn(f"This was rounded to {most} decimal places.", row.number, name)
            except ValueError as error:
                del row.values[name]
                self.refuse(f"Only {most} decimal places are kept, and {error}", row.number, name)

    def warn(self, message: str, row: int, column: str) -> None:
        """Shown once, however many rows it is true of."""
        self._repeated.setdefault((message, column), []).append(row)

    def is_repeat(self, seen: dict[Any, Row], key: object, row: Row, apart: Sequence[str] = ()) -> bool:
        """A resource may be listed again, as in a sheet of blocks, if its rows agree."""
        first = seen.setdefault(key, row)
        for name, value in row.values.items():
            if name not in (*NAMES, *apart) and value != first.values[name]:
                self.refuse(f"Row {first.number} gives this resource another value.", row.number, name)
        return first is not row

    def refuse(self, message: str, row: int, column: str = "") -> None:
        self.errors.append(Problem(message, row, column))

    def suggestion(self, name: str, among: Iterable[str]) -> str:
        if len(self.errors) > _MAX_SUGGESTIONS:
            return ""
        names = {name_key(each): each for each in among}
        return did_you_mean(names[key] for key in get_close_matches(name_key(name), names, n=1, cutoff=0.75))


class CaseImporter(Importer):
    """For sheets whose rows name resources in an auction."""

    def cases(self) -> QuerySet[Case]:
        visible = Case.objects.visible_to(self.user).in_full().defer("offer__screening__result")
        visible = visible.filter(auction=self.auction) if self.auction else visible
        return visible.order_by("seller__name", "resource__name")

    def auction_columns(self) -> list[Column]:
        """A template names its auction, so that it cannot be sent to another by mistake."""
        return [
            Column("delivery_year", spellings.parse_delivery_year, ("DY",)),
            Column("auction", spellings.parse_auction),
        ]

    def offer_column(self, name: str, **changes: Any) -> Column:
        return replace(next(each for each in offer_columns(self.parameters) if each.name == name), **changes)

    def case_columns(self) -> list[Column]:
        return [*map(self.offer_column, NAMES), *self.auction_columns()]

    def item(
        self, row: int, case: Case, status: str, detail: str, *, verdict: str = "", replaces: object
    ) -> Item:
        names = (case.seller.name, case.resource.name)
        return Item(row, *names, status, detail, verdict, str(replaces), case=case.reference)

    def read_cases(self, data: bytes) -> list[tuple[Case, Row]]:
        """For a sheet of one auction. Names are checked even in rows that have other errors."""
        assert self.auction
        rows, found = self.read(data), []
        self.index(self.cases())
        chosen = {"delivery_year": self.auction.delivery_year, "auction": self.auction.kind}
        for row in rows:
            if other := next(
                (name for name in chosen if row.values.get(name) not in (None, chosen[name])), ""
            ):
                message = f"This row is for {row.values[other]}, but you chose the {self.auction}."
                self.refuse(message, row.number, other)
            elif case := self.find(row.number, row.values["seller"], row.values["resource"], self.auction):
                found.append((case, row))
        return [(case, row) for case, row in found if self.is_whole(row)]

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
                f"{quoted(resource)} is not a resource of {seller} in the {auction}. {hint}".strip(),
                row,
                "resource",
            )
        return own.get(name_key(resource)) if own else None

    def hold(self, cases: Sequence[Case]) -> None:
        """Lock the cases, and make sure that nobody has had a turn at them since they were read."""
        self.changed_cases, seen = cases, {case.pk: case.turns for case in cases}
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
