from django import template

from offers.display import screenings as presentation

register = template.Library()
register.filter(presentation.block_numbers)
register.filter(presentation.derivations)
register.filter(presentation.schedule_text)
register.filter(presentation.valuation_derivations)
register.filter(presentation.in_words)
register.filter(presentation.with_unit)
