from django import template

from offers import presentation

register = template.Library()
register.filter(presentation.block_numbers)
register.filter(presentation.derivations)
