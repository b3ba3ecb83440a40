"""The market's acronyms and this site's words, for hints on the pages and for the glossary."""

GLOSSARY = {
    "ACR": "Avoidable cost rate: what the seller would save by not running the unit for the year.",
    "APIR": "Avoidable project investment recovery: the yearly recovery of capital projects.",
    "BRA": "Base Residual Auction: the main capacity auction for a delivery year.",
    "CONE": "Cost of new entry: what a new unit costs. Net CONE is that less its energy revenue.",
    "CPBR": "Capacity performance bonus rate: paid per MWh delivered above the obligation.",
    "CPQR": "Capacity performance quantifiable risk: expected net charges plus a risk premium.",
    "CRF": "Capital recovery factor: the share of an investment that is recovered each year.",
    "E&AS": "Energy and ancillary services: the markets whose net revenue offsets a unit's costs.",
    "EFORd": "Equivalent demand forced outage rate: how often a unit is out when it is needed.",
    "FERC": "Federal Energy Regulatory Commission: the regulator that hears disagreements.",
    "GADS": "Generating Availability Data System: the industry's record of unit outages.",
    "IA3": "Third Incremental Auction: the last auction before a delivery year.",
    "ICAP": "Installed capacity, in MW. Offer quantities are in ICAP.",
    "IMM": "Independent Market Monitor: checks that offers are neither too high nor too low.",
    "LDA": "Locational deliverability area: a part of the grid with its own price.",
    "MOPR": "Minimum offer price rule: a floor for resources with state support or buyer-side power.",
    "MSOC": "Market seller offer cap: the highest price a seller with market power may offer.",
    "PAH": "Performance assessment hour: twelve performance assessment intervals.",
    "PAI": "Performance assessment interval: five minutes of emergency in which output is assessed.",
    "PPR": "Non-performance charge rate: charged per MWh short of the obligation.",
    "RTO": "Regional transmission organization: here, the whole PJM region.",
    "UCAP": "Unforced capacity: MW after allowing for outages. Offer prices are per UCAP MW.",
}

TERMS = {
    "A, B and H": "In emergencies: the unit's expected output as a share of its UCAP (A), the share of all "
    "committed capacity that the system needs (B, the balancing ratio), and the hours in a year (H).",
    "At stake": "For each block that does not pass: its distance from the limit × UCAP MW × days. "
    "Withheld MW count at Net CONE.",
    "Block": "One step of an offer: a quantity in ICAP MW at one price.",
    "Case": "Everything about one resource in one auction.",
    "Competitive level": "What a seller without market power would offer. An offer well below it is "
    "flagged as too low.",
    "Delivery year": "June 1 to May 31: the year for which an auction buys capacity.",
    "Determination": "The monitor's decision on a request, with the cap or floor that it finds.",
    "Election": "The seller's choice of which kind of cap applies to a resource.",
    "If mitigated": "The price after PJM has lowered a block to its cap, which it does if the seller fails "
    "the market power test and the offer would raise the clearing price.",
    "Level unknown": "The competitive level lacks a figure, so low prices were not checked.",
    "Must-offer": "An existing generator must offer its whole position, unless it has an exception.",
    "Position": "The ICAP MW that a seller may offer in one auction. It is at most its share of the unit.",
    "Provisional": "Rests on parameters that stand in for those PJM has yet to post.",
    "Screening": "The automatic check of each block against its cap, floor and competitive level.",
    "Segment": "The part of the year that a block covers: annual, summer or winter.",
    "Stop-loss": "The most that a resource can be charged for non-performance in a year.",
    "Unit-specific": "Worked out from one resource's own costs, at the seller's request.",
    "Unverified": "Rests on the seller's own figures, because the monitor has not entered its own.",
    "Withheld": "The position, less the MW that are offered and those that are excepted.",
}
