"""Filters and tags that every template has."""

import html
import re
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from django import template
from django.urls import reverse
from django.utils import dateformat, timezone
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe

from msoc_review.core.glossary import GLOSSARY, TERMS
from msoc_review.core.lists import Kind

register = template.Library()

UNKNOWN = "—"
_ACRONYM = re.compile(r"\b(" + "|".join(re.escape(escape(term)) for term in GLOSSARY) + r")\b")
_TONES = {
    "good": "pass approved excused committed done active agreed confirmed new",
    "bad": "invalid below_floor above_cap disputed failed disagreed denied withholding withheld not_offered",
    "warn": "incomplete below_competitive unverified missed information_requested provisional invited lapsed",
    "info": "submitted in_review queued running pjm_decided changed",
}
_TONE_OF = {word: tone for tone, words in _TONES.items() for word in words.split()}


def _rounded(value: Any, places: int) -> Decimal:
    return Decimal(str(value)).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)


@register.filter
def money(value: Any, places: int = 2) -> str:
    if value in (None, ""):
        return UNKNOWN
    amount = _rounded(value, places)
    return f"{'−' if amount < 0 else ''}${abs(amount):,f}"


@register.filter
def signed_money(value: Any) -> str:
    return f"+{money(value)}" if value not in (None, "") and Decimal(str(value)) > 0 else money(value)


@register.filter
def number(value: Any, most_places: int = 6) -> str:
    if value in (None, ""):
        return UNKNOWN
    return f"{_rounded(value, most_places).normalize() + 0:,f}".replace("-", "−")


@register.filter
def fixed(value: Any, places: int = 1) -> str:
    return UNKNOWN if value in (None, "") else f"{_rounded(value, places) + 0:,f}".replace("-", "−")


@register.filter
def percent(value: Any, most_places: int = 4) -> str:
    return UNKNOWN if value in (None, "") else f"{number(Decimal(str(value)) * 100, most_places)}%"


@register.filter
def day(value: date | None) -> str:
    if isinstance(value, datetime):
        value = timezone.localdate(value)
    return dateformat.format(value, "M j, Y") if value else UNKNOWN


@register.filter
def moment(value: datetime | None) -> str:
    return dateformat.format(timezone.localtime(value), "M j, Y, H:i T") if value else UNKNOWN


@register.filter
def days_left(deadline: date) -> str:
    days = (deadline - timezone.localdate()).days
    return "passed" if days < 0 else {0: "today", 1: "tomorrow"}.get(days, f"in {days} days")


@register.filter
def item(mapping: Any, key: Any) -> Any:
    return mapping.get(key)


@register.filter
def hints(text: Any) -> SafeString:
    """Escape the text, and explain each acronym in it."""

    def explain(match: re.Match[str]) -> str:
        term = match[0].replace("&amp;", "&")
        return format_html('<abbr title="{}">{}</abbr>', GLOSSARY[term], term)

    # What comes from `join` or a `filter` block is escaped already.
    plain = html.unescape(text) if isinstance(text, SafeString) else str(text)
    return mark_safe(_ACRONYM.sub(explain, escape(plain)))


@register.filter
def explained(term: str, label: str = "") -> SafeString:
    return format_html('<abbr title="{}">{}</abbr>', TERMS[term], label or term)


@register.filter
def badge(word: str, label: str = "") -> SafeString:
    """A status, by word as well as by color."""
    text = label or word.replace("_", " ").capitalize()
    return format_html('<span class="badge {}">{}</span>', _TONE_OF.get(word, "plain"), text)


@register.simple_tag(takes_context=True)
def nav_link(
    context: template.RequestContext, name: str, label: str, *args: Any, exact: bool = False
) -> SafeString:
    url, here = reverse(name, args=args), context.request.path
    current = here == url if exact or url == "/" else here.startswith(url)
    return format_html(
        '<a href="{}"{}>{}</a>', url, mark_safe(' aria-current="page"') if current else "", label
    )


@register.inclusion_tag("parts/heading.html", takes_context=True)
def heading(context: template.RequestContext, key: str, classes: str = "", unit: str = "") -> dict[str, Any]:
    """Of a column of the page's `Listing`. It links to the list in that column's order."""
    listing = context["listing"]
    column = listing.columns[key]
    return {
        "request": context.request,
        "anchor": context.get("anchor", ""),
        "label": column.label,
        "unit": unit,
        "classes": f"num {classes}" if column.kind is Kind.FIGURE else classes,
        "direction": listing.direction(key),
        "sort": listing.next_sort(key),
    }
