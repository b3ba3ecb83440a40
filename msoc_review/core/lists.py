"""Searching, filtering, sorting and paging any list, from its address: `?q=CT&status=new&sort=-cap`.

Only the columns that a view declares can be asked for, so a view declares only what its reader may see.
`parts/list_controls.html` is the form, and `{% heading %}` a column's heading.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property, reduce
from operator import itemgetter
from typing import Any

from django import forms
from django.core.paginator import Page
from django.db.models import Expression, F, Q, QuerySet
from django.http import HttpRequest

from msoc_review.core.ordering import ordered
from msoc_review.core.pages import PAGE_SIZE, paginate

_BATCH = 500


class Kind(Enum):
    """With the words for ascending and for descending."""

    TEXT = "A to Z", "Z to A"
    RANKED = "in order", "reversed"  # As its choices are listed.
    FIGURE = "lowest first", "highest first"
    TIME = "earliest first", "latest first"


@dataclass(frozen=True)
class Column:
    label: str
    # A path such as `case__zone`, or an expression. A function is given each whole row, so it is slower.
    by: str | Expression | Callable[[Any], Any]
    kind: Kind = Kind.TEXT
    choices: Sequence[tuple[str, Any]] = ()  # Each value with its words. They make the column a filter.

    @property
    def is_counted(self) -> bool:
        return self.kind in (Kind.FIGURE, Kind.TIME)

    def place_of(self, value: Any) -> Any:
        return self._places.get(value) if self.choices else value

    @cached_property
    def _places(self) -> dict[str, Any]:
        is_ranked = self.kind is Kind.RANKED
        return {value: rank if is_ranked else str(words) for rank, (value, words) in enumerate(self.choices)}

    def field(self) -> forms.ChoiceField:
        choices = ordered(self.choices, lambda choice: self.place_of(choice[0]))
        return forms.ChoiceField(label=self.label, choices=[("", "All"), *choices], required=False)


def figure(label: str, by: str | Expression | Callable[[Any], Any]) -> Column:
    return Column(label, by, Kind.FIGURE)


def _read(row: Any, by: Any) -> Any:
    def step(found: Any, name: str) -> Any:
        return None if found is None else found[name] if isinstance(found, dict) else getattr(found, name)

    return by(row) if callable(by) else reduce(step, by.split("__"), row)


class Listing:
    """Iterate over it for every row that matches, as an export does.

    `search` has the paths to look in; one that starts with = must match whole. `order` has the keys of the
    columns that order the list until one is chosen, and that break ties. `load` turns a batch of primary
    keys into rows. `filters` is a form that the view has applied itself, and replaces the columns' filters.
    """

    def __init__(
        self,
        request: HttpRequest,
        rows: QuerySet[Any] | Sequence[Any],
        columns: Mapping[str, Column],
        *,
        search: Sequence[str],
        order: Sequence[str] = (),
        load: Callable[[list[int]], Mapping[int, Any]] | None = None,
        filters: forms.Form | None = None,
        size: int = PAGE_SIZE,
    ) -> None:
        self.request, self.columns, self.filters = request, columns, filters
        self._rows, self._search, self._size = rows, search, size
        self._load = load or (
            rows.in_bulk if isinstance(rows, QuerySet) else lambda keys: {key: rows[key] for key in keys}
        )
        wanted = request.GET.get("sort", "")
        self.chosen = wanted if wanted.removeprefix("-") in columns else ""
        self.order = [self.chosen, *order] if self.chosen else list(order)
        self.form = forms.Form(request.GET)
        self.form.fields["q"] = forms.CharField(
            label="Search", required=False, max_length=200, widget=forms.SearchInput
        )
        if filters is None:
            self.form.fields |= {key: column.field() for key, column in columns.items() if column.choices}

    @cached_property
    def page(self) -> Page[Any]:
        """Keys first: sorting whole rows, joined to other tables, would cost more the more there are."""
        page = paginate(self.request, self._keys, self._size)
        page.object_list = [row for _, row in self._loaded(page.object_list)]
        return page

    @property
    def context(self) -> dict[str, Any]:
        return {"listing": self, "page": self.page}

    def __iter__(self) -> Iterator[Any]:
        for _, row in self._loaded(self._keys):
            yield row

    @property
    def context_below(self) -> dict[str, Any]:
        """For a list that is far down its page, to which each link must come back."""
        return self.context | {"anchor": "#list"}

    @property
    def is_narrowed(self) -> bool:
        return self.form.has_changed()

    @property
    def carried(self) -> list[tuple[str, str]]:
        """The rest of the address, which the form must not drop."""
        own = {"sort", "page", *self.form.fields, *(self.filters.fields if self.filters else ())}
        return [(name, self.request.GET.get(name, "")) for name in self.request.GET if name not in own]

    @property
    def sorts(self) -> Iterator[tuple[str, str]]:
        for key, column in self.columns.items():
            for sign, words in zip(("", "-"), column.kind.value, strict=True):
                yield sign + key, f"{column.label}, {words}"

    def direction(self, key: str) -> str:
        return {key: "ascending", f"-{key}": "descending"}.get(self.order[0] if self.order else "", "")

    def next_sort(self, key: str) -> str:
        """Figures start from the highest, and times from the latest."""
        now = self.direction(key)
        return f"-{key}" if now == "ascending" or (not now and self.columns[key].is_counted) else key

    def narrow(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        """Nothing, rather than everything, when a filter is not understood."""
        if not self.form.is_valid():
            return rows.none()
        text, matches = self.form.cleaned_data["q"], Q()
        for path in self._search if text else ():
            matches |= Q(**{f"{path[1:]}__iexact" if path[0] == "=" else f"{path}__icontains": text})
        return rows.filter(matches)

    def _matches(self, row: Any) -> bool:
        text = self.form.cleaned_data["q"].casefold()
        values = ((path, str(_read(row, path.lstrip("=")) or "").casefold()) for path in self._search)
        return not text or any(text == value if path[0] == "=" else text in value for path, value in values)

    def _loaded(self, keys: Iterable[int]) -> Iterator[tuple[int, Any]]:
        keys = list(keys)
        for start in range(0, len(keys), _BATCH):
            rows = self._load(batch := keys[start : start + _BATCH])
            yield from ((key, rows[key]) for key in batch if key in rows)

    @cached_property
    def _keys(self) -> Iterable[int]:
        if not self.form.is_valid():
            return []
        wanted = {key: value for key, value in self.form.cleaned_data.items() if value and key != "q"}
        names = list(dict.fromkeys([*wanted, *(each.removeprefix("-") for each in self.order)]))
        columns = [self.columns[name] for name in names]
        if not isinstance(self._rows, QuerySet):
            found = [(key, row) for key, row in enumerate(self._rows) if self._matches(row)]
            table = [(key, *(_read(row, each.by) for each in columns)) for key, row in found]
        else:
            rows = self.narrow(self._rows)
            given = [*(rows.query.order_by or rows.model._meta.ordering), "pk"]
            if all(each.is_counted and not callable(each.by) for each in columns):
                return rows.order_by(*map(self._in_sql, self.order), *given).values_list("pk", flat=True)
            table = self._table(rows.order_by(*given), columns)
        for place, name in enumerate(names, 1):
            if name in wanted:
                table = [line for line in table if line[place] == wanted[name]]
        for sort in reversed(self.order):
            name = sort.removeprefix("-")
            table = _sorted(table, names.index(name) + 1, self.columns[name], descending=sort != name)
        return [line[0] for line in table]

    def _in_sql(self, sort: str) -> Any:
        by: Any = self.columns[sort.removeprefix("-")].by
        if by == "pk":  # It is never null, and saying where nulls go would pass over its index.
            return "-pk" if sort[0] == "-" else "pk"
        value = F(by) if isinstance(by, str) else by
        return value.desc(nulls_last=True) if sort[0] == "-" else value.asc(nulls_last=True)

    def _table(self, rows: QuerySet[Any], columns: list[Column]) -> list[tuple[Any, ...]]:
        """Each row's key, and then its value in each column."""
        stored: list[Any] = [each.by for each in columns if not callable(each.by)]
        lines: list[tuple[Any, ...]] = list(rows.values_list("pk", *stored))
        if len(stored) == len(columns):
            return lines
        values = {key: iter(rest) for key, *rest in lines}
        return [
            (key, *(each.by(row) if callable(each.by) else next(values[key]) for each in columns))
            for key, row in self._loaded(values)
        ]


def _sorted(table: list[Any], place: int, column: Column, *, descending: bool) -> list[Any]:
    by = (lambda line: column.place_of(line[place])) if column.choices else itemgetter(place)
    return ordered(table, by, descending=descending)
