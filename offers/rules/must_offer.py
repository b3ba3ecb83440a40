"""An existing generator must offer all of its position. What it does not, less any exception, is withheld."""

from decimal import Decimal
from typing import NamedTuple

from offers.rules import sources
from offers.rules.findings import Code, Finding
from offers.rules.inputs import OfferInput
from offers.rules.money import ZERO, plain
from offers.rules.structure import MW_STEP, SEASONS
from offers.rules.vocabulary import Segment, Technology, Verdict

SEASONAL_TECHNOLOGIES = frozenset(
    {
        Technology.WIND_ONSHORE, Technology.WIND_OFFSHORE, Technology.SOLAR_FIXED, Technology.SOLAR_TRACKING,
        Technology.HYDRO, Technology.BATTERY, Technology.HYBRID, Technology.DEMAND_RESPONSE,
    }
)  # fmt: skip

WITHHOLDING = "withholding"
# What a whole case comes to, wherever cases are counted or listed. The most serious is first.
OUTCOMES = {
    **{each.value: each.label for each in Verdict if each is not Verdict.PASS},
    WITHHOLDING: "Withholding",
    Verdict.PASS.value: Verdict.PASS.label,
}


def outcome_of(verdict: str, withheld_mw: Decimal | bool) -> str:
    """Blocks keep their price verdicts, but a case that withholds is not passing."""
    return WITHHOLDING if withheld_mw and verdict in ("", Verdict.PASS) else str(verdict)


class Withholding(NamedTuple):
    mw: Decimal = ZERO
    findings: tuple[Finding, ...] = ()


def withholding(offer: OfferInput) -> Withholding:
    """An offer with no blocks withholds all that is not excepted."""
    annual = offer.offered_mw(Segment.ANNUAL)
    position, offered, findings = offer.icap_mw, annual, []
    if offer.environmentally_limited or offer.technology in SEASONAL_TECHNOLOGIES:
        seasons = [(min(position, offer.position(each)), annual + offer.offered_mw(each)) for each in SEASONS]
        position, offered = max(seasons, key=lambda season: season[0] - season[1])
    elif any(block.segment is not Segment.ANNUAL for block in offer.blocks):
        message = (
            "Seasonal blocks count only for wind, solar, hydro, storage, hybrids, demand response and "
            "environmentally limited units, so these count for nothing."
        )
        findings.append(Finding(Code.SEASONAL_NOT_ALLOWED, message, sources.SEASONAL_RULES))
    unoffered = position - offered
    # A remainder below one step cannot be offered at all.
    if not offer.is_capped or offer.lacks_position or unoffered < MW_STEP:
        return Withholding(ZERO, tuple(findings))

    covers_all = offer.excepted_mw is None and offer.must_offer_exception
    excepted = unoffered if covers_all else offer.excepted_mw or ZERO
    withheld = unoffered - excepted if unoffered - excepted >= MW_STEP else ZERO
    if withheld:
        message = (
            f"{plain(withheld)} MW are withheld: a position of {plain(position)} MW, "
            f"less {plain(offered)} MW offered{f' and {plain(excepted)} MW excepted' if excepted else ''}. "
            "An existing generator must offer all of its position, or have an exception."
        )
        findings.append(Finding(Code.MUST_OFFER, message, sources.MUST_OFFER_RULES))
    if excepted:
        message = (
            f"Of the {plain(unoffered)} MW that are not offered, an exception covers "
            f"{plain(min(excepted, unoffered))} MW. {offer.must_offer_exception}"
        )
        findings.append(Finding(Code.MUST_OFFER_EXCEPTION, message.strip(), sources.MUST_OFFER_RULES))
    return Withholding(withheld, tuple(findings))
