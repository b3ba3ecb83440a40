from django import template

from offers.display import screenings

register = template.Library()
register.filter(screenings.block_numbers)
register.filter(screenings.derivations)
register.filter(screenings.schedule_text)
register.filter(screenings.valuation_derivations)
register.filter(screenings.amount)
register.filter(screenings.signed_amount)
register.filter(screenings.unit_of)
register.filter(screenings.inputs_in_words)
register.filter(screenings.money_to)
