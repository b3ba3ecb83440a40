from django import template

from msoc_review.stack.status.report import Report

register = template.Library()


@register.simple_tag
def site_problems() -> list[str]:
    return [problem.what for problem in Report().problems()]
