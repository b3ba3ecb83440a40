"""A claim's lines as its pages list them."""

from collections.abc import Mapping, Sequence
from typing import Any

from offers.models import Request
from offers.rules.requests import lines
from offers.rules.requests.claims import Claim, shown, summary, title


def claim_rows(filing: Request, claim: Claim, documents: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    years = filing.case.auction.revenue_years
    wanted = claim.needing_documents()
    return [
        {
            "key": line.key,
            "title": title(line, claim.lines[line.key]),
            "figures": summary(line, claim.lines[line.key], years),
            "notes": [
                item.label if item.kind == "flag" else shown(item, text)
                for item in line.items
                if not item.is_figure and item.name != "name" and (text := claim.text(line, item.name))
            ],
            "documents": [document for document in documents if line.key in document["lines"]],
            "wants_document": line in wanted,
        }
        for line in claim.among(lines.LINES.values())
    ]
