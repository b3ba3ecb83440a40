"""The areas that an emergency log names."""

import re

from msoc_review.tables.spelling import spelling_key

# PJM's zones and LDAs in every spelling. A test holds this list to the shipped zones.
_NAMES = """
    RTO MAAC EMAAC SWMAAC AE AEC AECO PECO PE RECO JCPL DPL DPL_SOUTH PS PSEG PS_NORTH PSEG_NORTH BGE
    PEPCO PEP METED PENELEC PPL PL DOM DOMINION ATSI ATSI_CLEVELAND CLEVELAND COMED COM DAYTON DAY DEOK
    AEP APS AP DLCO DUQ DUQUESNE EKPC OVEC
"""
_REGIONS = {
    "RTO": ("PJM", "PJM RTO", "RTO wide"),
    "MAAC": ("Mid-Atlantic", "Mid-Atlantic Region", "MIDATL"),
    "EMAAC": ("Eastern MAAC", "Eastern Mid-Atlantic"),
    "SWMAAC": ("Southwest MAAC", "Southwestern MAAC", "Southwest Mid-Atlantic"),
}
KNOWN_AREAS = {spelling_key(name): name for name in _NAMES.split()} | {
    spelling_key(spelling): name for name, spellings in _REGIONS.items() for spelling in spellings
}
_FILLER = frozenset({"", "and", "zone", "zones"})
_MOST_WORDS = 3


def split_areas(text: str) -> list[str]:
    """Spaces part names and also stand inside them, so the longest known name wins: `DPL South` is one."""
    names = []
    for part in re.split(r"[,;/|+]", text):
        words = part.split()
        while words:
            keys = {size: spelling_key("".join(words[:size])) for size in range(_MOST_WORDS, 0, -1)}
            size = next((size for size, key in keys.items() if key in KNOWN_AREAS), 1)
            if keys[size] not in _FILLER:
                names.append(KNOWN_AREAS.get(keys[size], words[0]))
            del words[:size]
    return names
