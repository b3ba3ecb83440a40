"""Everything that decides a portfolio run's answer: a recipe for each unit, and its MW."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple, Self

from simulations.recipe import DRAWN, Recipe, Source


class Member(NamedTuple):
    name: str
    unit: str  # The same for shares of one machine.
    icap_mw: Decimal  # The seller's own, and not the whole machine's.
    ucap_factor: Decimal
    recipe: Recipe

    @property
    def ucap_mw(self) -> Decimal:
        return self.icap_mw * self.ucap_factor

    def to_record(self) -> dict[str, Any]:
        figures = {"icap_mw": str(self.icap_mw), "ucap_factor": str(self.ucap_factor)}
        return self._asdict() | figures | {"recipe": self.recipe.to_record()}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        figures = Decimal(record["icap_mw"]), Decimal(record["ucap_factor"])
        return cls(record["name"], record["unit"], *figures, Recipe.from_record(record["recipe"]))


@dataclass(frozen=True)
class PortfolioRecipe:
    auction_id: int
    members: tuple[Member, ...]
    left_out: tuple[tuple[str, str], ...] = ()  # The seller's other resources, each with the reason.

    @property
    def sources(self) -> dict[str, Source]:
        """By reference."""
        return {each.reference: each for member in self.members for each in member.recipe.sources.values()}

    def to_record(self) -> dict[str, Any]:
        members = [each.to_record() for each in self.members]
        recipes = [each["recipe"] for each in members]
        return {
            # Lists of runs read these keys of any recipe, so one unit's stand for all.
            **next((each for each in recipes if each["performance"] != DRAWN), recipes[0]),
            "sources": {reference: source._asdict() for reference, source in self.sources.items()},
            "auction_id": self.auction_id,
            "members": members,
            "left_out": self.left_out,
        }

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        members = tuple(map(Member.from_record, record["members"]))
        return cls(record["auction_id"], members, tuple((name, why) for name, why in record["left_out"]))
