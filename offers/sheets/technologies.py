"""Technologies as people, PJM's ELCC classes and EIA write them: in any order, and with words to spare."""

import re
import unicodedata
from typing import NamedTuple

from msoc_review.tables.spelling import Choice, did_you_mean
from msoc_review.tables.values import BadValue, quoted
from offers.rules import Technology


class _Wording(NamedTuple):
    names: str  # Between commas. All the words of one of them must be there.
    spare: str = ""  # Other words that may be there. Any further word could change the meaning.


_FUELS = "gas oil dual"
_WORDINGS = {
    Technology.NUCLEAR_SINGLE: _Wording("nuclear single, nuclear 1", "site reactor"),
    Technology.NUCLEAR_MULTI: _Wording("nuclear multi, nuclear multiple, nuclear dual, nuclear 2", "site"),
    Technology.COAL: _Wording("coal", "steam st turbine conventional waste subcritical supercritical"),
    Technology.COMBINED_CYCLE: _Wording("combined cycle, cc, ccgt, ngcc", f"{_FUELS} turbine"),
    Technology.COMBUSTION_TURBINE: _Wording(
        "combustion turbine, gas turbine, simple cycle, ct, gt, scgt, ocgt, ngct",
        f"{_FUELS} frame industrial aero aeroderivative peaker",
    ),
    Technology.STEAM_OIL_GAS: _Wording("steam oil, steam gas, steam og, st oil, st gas", "turbine dual"),
    Technology.SOLAR_FIXED: _Wording("solar fixed, pv fixed", "tilt panel"),
    Technology.SOLAR_TRACKING: _Wording("solar tracking, pv tracking", "single dual axis panel"),
    Technology.WIND_ONSHORE: _Wording("wind onshore, wind land based", "turbine farm"),
    Technology.WIND_OFFSHORE: _Wording("wind offshore, osw", "turbine farm"),
    Technology.BATTERY: _Wording("battery, bess, hour storage", "energy system lithium li ion 2 4 6 8 10"),
    Technology.HYDRO: _Wording(
        "hydro, pumped storage, run river", "conventional intermittent non reservoir electric"
    ),
    Technology.DIESEL: _Wording(
        "diesel, reciprocating engine, internal combustion, rice", f"{_FUELS} utility"
    ),
    Technology.HYBRID: _Wording(
        "hybrid, solar storage, solar battery, pv storage, pv battery, wind storage, wind battery",
        "open closed loop plus",
    ),
    Technology.OTHER: _Wording("landfill, biomass, municipal solid waste", "gas intermittent wood"),
    Technology.DEMAND_RESPONSE: _Wording("demand response, demand resource, dr"),
}
_SPARE = frozenset("and or of with natural fired fuel unit units plant power generator".split())  # noqa: SIM905
_SAME_WORD = {
    **{"hydroelectric": "hydro", "hydropower": "hydro", "photovoltaic": "pv", "tracker": "tracking"},
    **{"batteries": "battery", "hr": "hour", "h": "hour", "ng": "gas", "petroleum": "oil"},
}
_NAMES = {each: [set(name.split()) for name in names.split(",")] for each, (names, _) in _WORDINGS.items()}
_ALLOWED = {each: _SPARE.union(*_NAMES[each], spare.split()) for each, (_, spare) in _WORDINGS.items()}

_SOLAR = (Technology.SOLAR_FIXED, Technology.SOLAR_TRACKING)
_STEAM = (Technology.COAL, Technology.STEAM_OIL_GAS)
_FUEL_ONLY = (Technology.COMBINED_CYCLE, Technology.COMBUSTION_TURBINE, Technology.STEAM_OIL_GAS)
_AMBIGUOUS = {
    frozenset(name.split()): candidates
    for names, candidates in {
        "solar, pv, solar pv, solar pv fixed tracking": _SOLAR,
        "wind, wind turbine": (Technology.WIND_ONSHORE, Technology.WIND_OFFSHORE),
        "nuclear": (Technology.NUCLEAR_SINGLE, Technology.NUCLEAR_MULTI),
        "steam, st, steam turbine, fossil steam": _STEAM,
        "storage, energy storage": (Technology.BATTERY, Technology.HYDRO),
        "gas, oil, oil gas": _FUEL_ONLY,
    }.items()
    for name in names.split(",")
}
_VOCABULARY = sorted(
    {*_SAME_WORD}.union(*_ALLOWED.values(), *_AMBIGUOUS), key=lambda word: (-len(word), word)
)
_KNOWN_WORD = "|".join(_VOCABULARY)
_by_name = Choice(
    "a technology",
    {each: (each.label, *_WORDINGS[each].names.split(",")) for each in Technology},
)


def _words(text: str) -> set[str]:
    text = re.sub(r"\bo ?[/&] ?g\b", "og", unicodedata.normalize("NFKC", text[:200]).casefold())
    words = []
    for word in re.findall(r"[^\W\d_]+|\d+", re.sub(r"\b(on|off)[- ]shore", r"\1shore", text)):
        parts = re.findall(_KNOWN_WORD, word)  # Words may run together, as in "OnshoreWind".
        words += parts if "".join(parts) == word else [word]
    return {_SAME_WORD.get(word, word) for word in words}


def parse_technology(text: str) -> Technology:
    if known := _by_name.get(text):
        return known
    words = _words(text)
    fits = [
        each for each in _WORDINGS if words <= _ALLOWED[each] and any(map(words.issuperset, _NAMES[each]))
    ]
    if len(fits) == 1:
        return fits[0]
    if candidates := fits or _AMBIGUOUS.get(frozenset(words - _SPARE)):
        raise BadValue(f"{quoted(text)} could be more than one technology. {did_you_mean(candidates)}")
    return _by_name(text)
