"""What an offer does to the price, in a sentence for its case."""

from msoc_review.core.templatetags.ui import money
from offers.rules.clearing.bids import Bid
from offers.rules.clearing.results import Impact


def _effect(impact: Impact) -> str:
    was, now = money(impact.price_at_limits), money(impact.price)
    if was == now:
        price = f"leaves the {impact.lda} price at {now}"
    else:
        price = (
            f"{'raises' if impact.price > impact.price_at_limits else 'lowers'} the {impact.lda} price "
            f"from {was} to {now}"
        )
    if not impact.impact:
        return f"{price}, and changes no payment"
    payments = "costs customers" if impact.impact > 0 else "lowers payments by"
    return f"{price}, and {payments} {money(abs(impact.impact), 0)} over the delivery year"


def about(bid: Bid, offer: Impact | None, withholding: Impact | None, *, fails: bool) -> str:
    parts = []
    if offer:
        parts.append(f"As filed rather than at its limits, this offer {_effect(offer)}.")
    elif bid.limits_unknown:
        parts.append("This offer's limits are unknown, so it has no impact to show.")
    elif bid.mw:
        parts.append("This offer is within its limits, so it has no impact.")
    if any(price > ceiling for price, ceiling in zip(bid.prices, bid.ceilings, strict=True)):
        parts.append(
            "Its supplier fails the market power test, so it is lowered to its cap in the mitigated run."
            if fails
            else "Its supplier passes the market power test, so it is not mitigated."
        )
    if withholding:
        parts.append(f"Its withholding {_effect(withholding)}.")
    return " ".join(parts)
