"""What screening can find. Users script against the codes, so a code never changes its meaning."""

from enum import StrEnum
from typing import NamedTuple

from offers.rules.wording import Keyed


class Code(StrEnum):
    # These make the offer invalid.
    MW_STEP = "mw_step"
    TOO_MANY_BLOCKS = "too_many_blocks"
    ABOVE_POSITION = "above_position"
    ABOVE_SEASONAL_POSITION = "above_seasonal_position"
    BRA_PRICE_OUTSIDE_IA3 = "bra_price_outside_ia3"
    NO_MOPR_FLOOR = "no_mopr_floor"
    # These give a block its verdict.
    MISSING_INPUT = "missing_input"
    BELOW_FLOOR = "below_floor"
    ABOVE_CAP = "above_cap"
    BELOW_COMPETITIVE = "below_competitive"
    # These change no verdict.
    FLOOR_ABOVE_CAP = "floor_above_cap"
    CPQR_FLOOR = "cpqr_floor"
    PROVISIONAL_PARAMETERS = "provisional_parameters"
    MUST_OFFER = "must_offer"
    MUST_OFFER_EXCEPTION = "must_offer_exception"
    NO_CAP = "no_cap"
    NO_CAP_ELECTED = "no_cap_elected"
    NO_DEFAULT_CAP = "no_default_cap"
    LOW_ACR = "low_acr"
    HIGH_ACR = "high_acr"
    COMPETITIVE_UNKNOWN = "competitive_unknown"
    FLOOR_NOT_APPLIED = "floor_not_applied"
    BLOCK_CPQR = "block_cpqr"
    UNVERIFIED_INPUT = "unverified_input"
    SEASONAL_NOT_ALLOWED = "seasonal_not_allowed"
    NO_STOP_LOSS = "no_stop_loss"
    NOT_PLANNED = "not_planned"


INVALIDATING = frozenset(
    {
        Code.MW_STEP,
        Code.TOO_MANY_BLOCKS,
        Code.ABOVE_POSITION,
        Code.ABOVE_SEASONAL_POSITION,
        Code.BRA_PRICE_OUTSIDE_IA3,
        Code.NO_MOPR_FLOOR,
    }
)


class Finding(NamedTuple):
    code: Code
    message: str
    source: str

    @property
    def words(self) -> str:
        """The message for a page or a letter."""
        return self.message.words if isinstance(self.message, Keyed) else self.message
