import pytest

from msoc_review.tables.values import BadValue
from offers.rules import Technology
from offers.sheets.spellings import parse_technology

WRITTEN = {
    "nuclear_single": "Nuclear - single; SingleUnitNuclear; Nuclear (single unit); Nuclear, 1 unit",
    "nuclear_multi": "Nuclear - dual; Nuclear Multi-Unit; multiunitnuclear; dual nuclear",
    "coal": "Steam - Coal; Conventional Steam Coal; Coal-fired; Waste Coal; steamcoal",
    "combined_cycle": "Gas Combined Cycle Dual Fuel; Natural Gas Fired Combined Cycle; "
    "Combined Cycle (CC); NGCC",
    "combustion_turbine": "Gas Combustion Turbine Dual Fuel; Oil-Fired Combustion Turbine; CT - Natural Gas; "
    "Simple cycle gas turbine; Aero CT; C.T.; gascombustionturbine",
    "steam_oil_gas": "O/G Steam; Steam O&G; Steam Oil & Gas; Oil/Gas Steam; Natural Gas Steam Turbine; "
    "Steam - Oil; SteamOilAndGas; oilgassteam",
    "solar_fixed": "Fixed-Tilt Solar; Solar Fixed Panel; Solar PV (fixed); Fixed photovoltaic; solarpvfixed",
    "solar_tracking": "Tracking Solar; Solar Tracking Panel; Single-axis tracker PV",
    "wind_onshore": "Onshore Wind Turbine; Wind (on-shore); Land-based wind; OnshoreWind",
    "wind_offshore": "Offshore Wind; Wind - Off Shore",
    "battery": "4-hr Storage; 10 hour storage; Batteries; Battery Energy Storage System; Li-ion battery; "
    "batteryenergystorage",
    "hydro": "Pumped Storage; Hydro - Pumped Storage; Pumped hydro; Run-of-River; Hydro Intermittent; "
    "Hydro with Non-Pumped Storage; Conventional Hydroelectric; hydro-electric; Hydro Power",
    "diesel": "Diesel Utility; RICE - Oil; Reciprocating engine; Natural Gas Internal Combustion Engine",
    "hybrid": "Solar + Storage; Solar Hybrid Open Loop; PV plus battery",
    "other": "Landfill Intermittent; Landfill Gas; Biomass; Municipal Solid Waste",
    "demand_response": "Demand Resource; DR",
}


@pytest.mark.parametrize("technology", Technology)
def test_each_way_of_writing_a_technology(technology):
    texts = [technology.value, technology.label, *WRITTEN[technology.value].split("; ")]
    assert {text: parse_technology(text) for text in texts} == dict.fromkeys(texts, technology)


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        ("Solar PV", "solar_fixed or solar_tracking"),
        ("Solar PV (fixed and tracking)", "solar_fixed or solar_tracking"),
        ("Wind", "wind_onshore or wind_offshore"),
        ("Nuclear", "nuclear_single or nuclear_multi"),
        ("Steam", "coal or steam_oil_gas"),
        ("Energy Storage", "battery or hydro"),
        ("Natural Gas", "combined_cycle or combustion_turbine or steam_oil_gas"),
    ],
)
def test_a_name_that_fits_several_asks_which(text, choices):
    with pytest.raises(BadValue, match=f"Did you mean {choices}"):
        parse_technology(text)


@pytest.mark.parametrize(
    "text", ["Coal gasification combined cycle", "Coal/gas steam", "not coal", "CT or CC", "Fuel cell", "-"]
)
def test_a_further_word_is_never_passed_over(text):
    with pytest.raises(BadValue):
        parse_technology(text)
