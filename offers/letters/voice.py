"""The site speaks of the monitor, and advises its users. In a letter it is the monitor who speaks."""

import re

from offers.rules.sources import OUR_CHOICE

_OURS = {
    OUR_CHOICE: "Our method",
    "As changed by the monitor": "As changed by us",
    "As reviewed": "As changed by us",
    "Worked out separately": "Derived separately",
    "The market monitor warns that past": "Past",
    "The monitor's": "Our",
    "the monitor's": "our",
    "which the monitor loads": "which we do not yet have",
    "needs a reviewer's approval": "needs our approval",
    "Low prices are not checked": "We have not checked for low prices",
    "is not marked as subject": "is not recorded as subject",
    "Every row of the log counts here unless its action is left out": "We count every action in the log "
    "that is not named as left out",
}
_YOURS = {
    "The seller's": "Your",
    "the seller's": "your",
    "came from the seller": "came from you",
    "if the seller fails": "if you fail",
}
_ADVICE = re.compile(r"(If [^,]+, )?(give|check|choose|upload|read|run|try|set|use) ", re.IGNORECASE)


def as_ours(text: str, *, to_seller: bool = True) -> str:
    """For the product's own words only: never for what a person wrote."""
    for theirs, ours in (_OURS | _YOURS if to_seller else _OURS).items():
        text = text.replace(theirs, ours)
    return text


def without_advice(text: str) -> str:
    """A stored warning says what was assumed, and then tells whoever ran it what to do."""
    return " ".join(each for each in re.split(r"(?<=\.) ", text) if not _ADVICE.match(each))
