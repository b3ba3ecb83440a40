"""Results as release 0.1.0 stored them, with keys and named figures inside sentences and labels.

Stored results never change, so these are taken apart here as they are read, and nowhere else.
"""

import re
from typing import Any

_KEYS = re.compile(r" \((?:parameter )?((?:[a-z]+(?:_[a-z]+)+|eford)(?:, [a-z_]+)*)\)")
_NAMED_STEPS = {"cpqr": "CPQR", "net_acr": "Net ACR in UCAP terms"}


def upgraded(record: Any) -> Any:
    if isinstance(record, list):
        return [upgraded(each) for each in record]
    if not isinstance(record, dict) or "format" in record:
        return record
    added: dict[str, Any] = {name: upgraded(value) for name, value in record.items()}
    if "missing" in record and "lacks" not in record:
        added["lacks"] = [
            {"key": "".join(_KEYS.findall(each)), "label": _KEYS.sub("", each)} for each in record["missing"]
        ]
    if "message" in record and "words" not in record:
        added["words"] = _KEYS.sub("", record["message"])
    if "findings" in record:
        short = [each["message"] for each in record["findings"] if each["code"] == "must_offer"]
        added["withheld_mw"] = (
            short[0].removeprefix("The offer leaves ").split()[0].replace(",", "") if short else "0"
        )
    if "derivations" in record:
        values = {step["label"]: step["value"] for step in reversed(record["derivations"][0]["steps"])}
        added |= {name: values.get(label) for name, label in _NAMED_STEPS.items()}
    return added
