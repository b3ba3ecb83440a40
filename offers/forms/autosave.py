"""A draft that is saved as it is typed, perhaps from two pages at once.

A page sends `seen`, each field's text when it last agreed with the draft. Only the fields that differ from
that are its own changes, so two pages clash only where both change one field.
"""

import json
from collections.abc import Callable, Mapping
from typing import Any, Generic, TypeVar

from django import forms

from offers.forms.fields import PercentInput

Texts = dict[str, str]
F = TypeVar("F", bound=forms.Form)


def _as_data(form: forms.Form, texts: Mapping[str, str]) -> Texts:
    marked = (name for name, field in form.fields.items() if isinstance(field.widget, PercentInput))
    return {**texts, **{PercentInput.mark(name): "%" for name in marked}}


def _shown(field: forms.Field, value: Any) -> str:
    if isinstance(field, forms.BooleanField):
        return "on" if value else ""
    shown = (
        value
        if isinstance(field, forms.ChoiceField)
        else field.widget.format_value(field.prepare_value(value))
    )
    return str(shown or "")


def texts_of(form: forms.Form) -> Texts:
    """What each field of an unbound form shows."""
    return {each.name: _shown(each.field, each.initial) for each in form.visible_fields()}


def _tidied(form: forms.Form, texts: Mapping[str, Any]) -> Texts:
    """Each field as it would be shown once stored, so that `1000` is no change from `1,000`."""
    # PostgreSQL cannot store a NUL.
    typed = {each.name: str(texts.get(each.name, "")).replace("\0", "") for each in form.visible_fields()}
    data = _as_data(form, typed)

    def tidy(name: str) -> str:
        field = form.fields[name]
        try:
            return _shown(field, field.clean(field.widget.value_from_datadict(data, {}, name)))
        except forms.ValidationError:
            return typed[name]

    return {name: tidy(name) for name in typed}


def _seen_by(posted: Mapping[str, Any] | None) -> dict[str, Any] | None:
    try:
        seen = json.loads(posted["seen"]) if posted else None
    except (KeyError, ValueError, RecursionError):
        return None
    return seen if isinstance(seen, dict) else None


class Typing(Generic[F]):
    """A page's changes laid over the stored draft. `form` is bound to the two together.

    A post without `seen` replaces every field, and is held to the version that it carries.
    """

    def __init__(
        self, build: Callable[[Any], F], unfinished: Mapping[str, str], posted: Mapping[str, Any] | None
    ) -> None:
        self._blank = self.form = build(None)
        self._build, saved = build, texts_of(self._blank)
        self.stored = {name: unfinished.get(name, text) for name, text in saved.items()}
        self.texts = self.stored
        self.theirs: Texts = {}  # Changed elsewhere, and not on this page.
        self.clashes: Texts = {}  # Changed here, and to something else elsewhere.
        seen = _seen_by(posted)
        self.is_merged = seen is not None
        if posted is not None and seen is not None:
            self._merge(_tidied(self._blank, seen), _tidied(self._blank, posted))
            self.form = self._bound(self.texts)
        elif posted is not None:
            self.form = build(posted)
        elif self.stored != saved:
            self.form = self._bound(self.stored)

    def _bound(self, texts: Texts) -> F:
        return self._build(_as_data(self._blank, texts) | {"version": self._blank.initial["version"]})

    def _merge(self, seen: Texts, typed: Texts) -> None:
        stored = _tidied(self._blank, self.stored)
        for name, text in stored.items():
            if text not in (seen[name], typed[name]):
                (self.theirs if typed[name] == seen[name] else self.clashes)[name] = text
        self.texts = typed | self.theirs

    @property
    def seen(self) -> str:
        return json.dumps({name: text for name, text in self.stored.items() if text})

    def is_valid(self) -> bool:
        """For a pressed button. The page comes back once for a clash, and the next press goes through."""
        for name, text in self.clashes.items():
            self.form.add_error(
                name, f"Meanwhile “{text[:60]}” was saved here from another page. Save again to replace it."
            )
        return self.form.is_valid()

    def leave_clashes(self) -> F:
        """For a save that nobody asked for, which must not replace another's work."""
        if self.clashes:
            self.texts = self.texts | self.clashes
            self.form = self._bound(self.texts)
        self.form.full_clean()
        return self.form

    def left_over(self, saved: forms.Form) -> Texts:
        """What was typed and would not come back from the draft alone. `saved` is the form of that draft."""
        return {name: self.texts[name] for name, text in texts_of(saved).items() if self.texts[name] != text}
