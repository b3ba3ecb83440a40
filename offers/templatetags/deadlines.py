from typing import Any

from django import template

from offers.models import Case
from offers.rules.calendar import Deadline

register = template.Library()


@register.inclusion_tag("offers/parts/closed.html", takes_context=True)
def closed_notice(context: template.Context, case: Case | None, name: str) -> dict[str, Any]:
    """Tells a seller that a deadline has passed, before it fills anything in."""
    if not (case and name and context["request"].user.is_seller and case.is_late_for(Deadline(name))):
        return {}
    return {"case": case, "deadline": Deadline(name), "due": case.due(Deadline(name))}
