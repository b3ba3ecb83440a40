"""The market's names, as people write them."""

import re
from collections.abc import Mapping
from typing import TypeVar

from msoc_review.tables.spelling import Choice, spelling_key
from msoc_review.tables.values import BadValue, quoted
from offers.rules import AuctionKind, CapBasis, DeliveryYear, Mopr, ParameterSet, Segment, Status
from offers.rules.ldas import AddedLda
from offers.rules.vocabulary import Labelled
from offers.sheets.technologies import parse_technology as parse_technology

L = TypeVar("L", bound=Labelled)


def _choice(what: str, kind: type[L], also: Mapping[L, tuple[str, ...]]) -> Choice[L]:
    return Choice(what, {member: (member.label, *also.get(member, ())) for member in kind})


parse_auction = _choice(
    "an auction",
    AuctionKind,
    {
        AuctionKind.BRA: ("base residual",),
        AuctionKind.IA1: ("1IA", "1st IA", "first IA", "1st incremental auction"),
        AuctionKind.IA2: ("2IA", "2nd IA", "second IA", "2nd incremental auction"),
        AuctionKind.IA3: ("3IA", "3rd IA", "third IA", "3rd incremental auction"),
    },
)
parse_status = _choice("a status", Status, {})
parse_segment = _choice("a segment", Segment, {})
parse_cap_basis = _choice("a cap basis", CapBasis, {})
parse_mopr = _choice("a MOPR status", Mopr, {Mopr.NO: ("n", "false", "none")})


def zone_parser(parameters: ParameterSet) -> Choice[str]:
    return Choice("a zone", {name: zone.also_written for name, zone in parameters.zones.items()})


_LDA_SPELLINGS = {"PS": ("PSEG",), "PS_NORTH": ("PSEG North",), "PPL": ("PL",), "DOM": ("Dominion",)}


def lda_parser(parameters: ParameterSet) -> Choice[str]:
    return Choice("an LDA", {lda: _LDA_SPELLINGS.get(lda, ()) for lda in parameters.ldas})


_PJMS_SPELLINGS = {
    "PS": ("PSEG",),
    "PS_NORTH": ("PSEG North", "PS-N"),
    "DPL_SOUTH": ("DPL-S",),
    "PPL": ("PL",),
    "DOM": ("Dominion",),
    "DAYTON": ("DAY",),
    "ATSI_CLEVELAND": ("Cleveland", "ATSI-C"),
    "RTO": ("PJM", "PJM RTO", "PJM Region"),
}
HOW_TO_ADD_AN_LDA = "An administrator can add it under Parameters, with “Add an LDA”."


def lda_or_zone_parser(parameters: ParameterSet) -> Choice[str]:
    """As PJM's documents name an LDA. A zone gives the LDA that is that zone."""
    spellings = {name: zone.also_written for name, zone in parameters.zones.items()} | _PJMS_SPELLINGS
    return Choice("a zone or an LDA", {name: spellings.get(name, ()) for name in parameters.ldas})


def parse_added_lda_name(text: str, parameters: ParameterSet) -> str:
    """Refuses a name that could be read as another place's."""
    name = re.sub(r"[\s_-]+", "_", text.strip()).upper()
    if not re.fullmatch("[A-Z][A-Z0-9_]{1,29}", name):
        raise BadValue(
            f"{quoted(text)} cannot name an LDA. Use 2 to 30 letters, digits and spaces, from a letter on."
        )
    taken = lda_or_zone_parser(parameters).get(name) or zone_parser(parameters).get(name)
    if taken and taken not in parameters.added_ldas:
        raise BadValue(f"{quoted(text)} already names {taken}, which needs no adding. Choose another name.")
    return taken or name


def parse_outline(name: str, text: str, places: Choice[str]) -> AddedLda:
    """`RTO: AEP APS`, or with commas between names that have spaces."""
    parent, _, inside = text.partition(":")
    parts = [part for part in re.split("[,;]", inside) if spelling_key(part)]
    members = {places(each) for part in parts for each in ([part] if places.get(part) else part.split())}
    if not places.get(parent):
        raise BadValue(
            f"{quoted(parent)} is not an LDA. Write the parent LDA, a colon, and what is inside {name}."
        )
    return AddedLda(name, places(parent), tuple(sorted(members)))


def parse_delivery_year(text: str) -> DeliveryYear:
    try:
        return DeliveryYear.parse(re.sub(r"(?i)^DY\s*", "", re.sub("[‐‑—−]", "-", text)))
    except ValueError as error:
        raise BadValue(f"{quoted(text)} is not a delivery year. {error}") from None
