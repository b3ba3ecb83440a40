"""Damaged sheets are read or refused: they never crash a reader, or give text that a database cannot store.

For a longer search, set FUZZ_SEEDS to a number such as 500.
"""

import csv
import os
import random
import re

import pytest

from msoc_review.tables.problems import BadTable
from offers.parameters import shipped
from offers.sheets.offers import read_offers
from offers.sheets.parameters import read_figures
from offers.sheets.supply import read_supply
from tests.tables.books import ods, ods_number, ods_row, ods_text, unzipped, xls, xlsx, zipped

SHEETS = {
    read_offers: """seller,resource,technology,zone,delivery_year,icap_mw,eford (%),net_eas,block_mw,price
Alder,Unit 1,O/G Steam,PECO,2023/24,100,6,"$14,000",60,12.5
Alder,Unit 1,O/G Steam,PECO,2023/24,100,6%,14000,40,15""",
    read_supply: "owner,lda,ucap_mw,price\n,,MW,$/MW-day\nAlder,PECO,1000.5,0\nBirch,RTO,20,99",
    read_figures: """delivery_year,parameter,applies_to,value
2026/27,default_gross_acr,CT,55
2026/27,demand_curve,RTO,100 @ 200; 120 @ 0
2026/27,added_lda,WEST,RTO: AEP APS
2026/27,rate_days,,365""",
}
PIECES = [
    *"\0\"',;\t|\n\r%$()-−.:@/<>&#=²٣\u200b\ufeff ",
    *("", "0", "-1e15", "1e999", "1e-999", "nan", "inf", "9" * 5000, "999999999", "_x0000_", "_xD800_"),
    *("sep=", "Total", "#N/A", "9999/00", "0000/01", "RTO:", "XFD1048576", "A0", "none"),
]
CODES = [*'0#?.,;%"\\_*@[]-/ kEdh', "[<1]", "[h]", "[$€-1]", "General", '"%"', "0.0"]


def as_rows(text):
    rows = csv.reader(text.splitlines())
    return [[float(cell) if re.fullmatch("[0-9.]+", cell) else cell for cell in row] for row in rows]


def changed(data, chance):
    """Some words, numbers or signs give way to others."""
    words = re.findall(rb"\w+|\W", data)
    for _ in range(chance.randint(1, 3)):
        new = chance.choice([chance.choice(PIECES).encode(), chance.choice(words), chance.randbytes(1)])
        at = chance.randrange(len(words))
        words[at] = chance.choice([new, words[at] + new])
    return b"".join(words)


def with_a_changed_part(data, chance):
    parts = unzipped(data)
    name = chance.choice([name for name in parts if re.search("sheet1|styles|Strings|content.xml", name)])
    values = list(re.finditer(rb'(?<==")[^"]*|(?<=>)[^<]+', parts[name]))
    start, end = chance.choice(values).span()
    parts[name] = parts[name][:start] + changed(parts[name][start:end] or b"1", chance) + parts[name][end:]
    return zipped(parts)


def with_changed_bytes(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        data[chance.randrange(len(data))] = chance.choice([0, 1, 255, chance.randrange(256)])
    return bytes(data)


def files(text, chance):
    for _ in range(25):
        yield changed(text.encode(), chance)
    rows = as_rows(text)
    cells = [[ods_text(each) if isinstance(each, str) else ods_number(each) for each in row] for row in rows]
    as_ods = ods(*(ods_row(*row, more='t:number-rows-repeated="1"') for row in cells), header=())
    rows[-1][-1] = (chance.choice([0, 0.5, 60, -1e15, 1e300]), "".join(chance.choices(CODES, k=5)))
    as_xlsx, as_xls = xlsx(rows), xls(rows)
    yield from (as_xlsx, as_xls, with_changed_bytes(as_xlsx, chance))
    for _ in range(4):
        yield with_a_changed_part(as_xlsx, chance)
        yield with_a_changed_part(as_ods, chance)
        yield with_changed_bytes(as_xls, chance)


@pytest.mark.parametrize("seed", range(int(os.environ.get("FUZZ_SEEDS", 3))))
@pytest.mark.parametrize("read", SHEETS)
def test_a_damaged_sheet_is_read_or_refused(read, seed):
    assert read(SHEETS[read].encode(), shipped())[0]
    for data in files(SHEETS[read], random.Random(seed)):
        try:
            found, problems = read(data, shipped())
        except BadTable as error:
            found, problems = [], [error, *error.warnings]
        assert b"\0" not in "".join(map(str, problems)).encode()
        assert not re.search(r"(?<!\\)\\(x00|ud[89a-f])", repr(found))
