"""The areas that an emergency log names."""

import re
from collections.abc import Iterable, Mapping

from msoc_review.tables.columns import parse_text
from msoc_review.tables.spelling import spelling_key
from msoc_review.tables.values import BadValue, quoted

# PJM's zones and LDAs in every spelling. A test holds this list to the shipped zones.
_NAMES = """
    RTO MAAC EMAAC SWMAAC AE AEC AECO PECO PE RECO JCPL DPL DPL_SOUTH PS PSEG PS_NORTH PSEG_NORTH BGE
    PEPCO PEP METED PENELEC PPL PL DOM DOMINION ATSI ATSI_CLEVELAND CLEVELAND COMED COM DAYTON DAY DEOK
    AEP APS AP DLCO DUQ DUQUESNE EKPC OVEC
"""
# With the names in PJM's emergency procedures, and Data Miner's codes.
_ALSO_WRITTEN = {
    "RTO": ("PJM", "PJM RTO", "RTO wide"),
    "MAAC": ("Mid-Atlantic", "MIDATL"),
    "EMAAC": ("Eastern MAAC", "Eastern Mid-Atlantic"),
    "SWMAAC": ("Southwest MAAC", "Southwestern MAAC", "Southwest Mid-Atlantic", "Southern Mid-Atlantic"),
    "APS": ("FE-AP", "FE-APS"),
    "ATSI": ("FE-ATSI",),
    "BGE": ("BC",),
    "COMED": ("CE",),
    "DOM": ("Southern",),
    "JCPL": ("FE-JC", "JC"),
    "METED": ("FE-ME", "ME"),
    "PENELEC": ("FE-PN", "PN"),
}
KNOWN_AREAS = {spelling_key(name): name for name in _NAMES.split()} | {
    spelling_key(spelling): name for name, spellings in _ALSO_WRITTEN.items() for spelling in spellings
}
# Regions that are no LDA stand for their zones.
_REGIONS = {
    "western": ("AEP", "APS", "ATSI", "COMED", "DAYTON", "DEOK", "DLCO", "EKPC", "OVEC"),
    **dict.fromkeys(("wmaac", "westernmaac", "westernmidatlantic"), ("METED", "PENELEC", "PPL")),
}
FILLER = frozenset({"", "and", "zone", "zones", "region", "regions", "lda"})
_EXCEPTION = re.compile(r"\b(except|excluding|excl|without|not|minus|less|outside)\b", re.IGNORECASE)
_OF_PJM = re.compile(r"\b((?:west|south|east)ern|mid-?atlantic) PJM\b", re.IGNORECASE)
_MOST_WORDS = 5


def known_areas(added: Iterable[str] = ()) -> dict[str, tuple[str, ...]]:
    """What each spelling stands for, with the LDAs that a site has added."""
    known = _REGIONS | {key: (name,) for key, name in KNOWN_AREAS.items()}
    for name in added:
        key = spelling_key(name)
        known[key] = tuple(dict.fromkeys((*known.get(key, ()), name)))
    return known


def split_areas(text: str, known: Mapping[str, tuple[str, ...]] | None = None) -> list[str]:
    """Spaces part names and also stand inside them, so the longest known name wins: `DPL South` is one."""
    known = known or known_areas()
    names: list[str] = []
    for part in re.split(r"[,;/|+]", text):
        words = _OF_PJM.sub(r"\1", part).split()
        while words:
            sizes = range(min(len(words), _MOST_WORDS), 0, -1)
            keys = {size: spelling_key("".join(words[:size])) for size in sizes}
            size = next((size for size, key in keys.items() if key in known), 1)
            following = spelling_key("".join(words[size : size + 1]))
            # In "PJM Western Region", PJM is not the whole RTO.
            if keys[size] not in FILLER and not (keys[size] == "pjm" and following not in FILLER):
                names += known.get(keys[size]) or known.get(keys[size].removeprefix("pjm"), words[:1])
            del words[:size]
    return list(dict.fromkeys(names))


def parse_areas(text: str, known: Mapping[str, tuple[str, ...]] | None = None) -> list[str]:
    text = parse_text(text, max_length=500)
    if _EXCEPTION.search(text):
        raise BadValue(f"{quoted(text)} leaves an area out. List those that were in the emergency.")
    if names := split_areas(text, known):
        return names
    raise BadValue(f"{quoted(text)} names no area.")
