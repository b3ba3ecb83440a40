from django import template

from offers.display import screenings

register = template.Library()
register.filter(screenings.block_numbers)
register.filter(screenings.derivations)
register.filter(screenings.schedule_text)
register.filter(screenings.valuation_derivations)
