"""Each kind of letter in the demo, and a dispute of ten blocks, against as many pages of plain text.

Run as `python -m benchmarks.letters`. The longest letter of each kind is timed from its stored words to
PDF bytes, in CPU time. The plain text is unstyled paragraphs on Letter paper, with the last page half full,
rendered with WeasyPrint's defaults.
"""

import io
import sys
from functools import cache, partial
from statistics import median
from time import process_time
from timeit import timeit
from typing import Any

from pypdf import PdfReader
from weasyprint import HTML

from benchmarks.site import installation, staff, verdict

_COLLECTING = "import gc; gc.collect(); gc.enable()"  # As in real use. `timeit` turns the collector off.
_PARAGRAPH = f"<p>{'The seller offered its capacity at a price that the monitor then reviewed. ' * 6}</p>"


def _pages(pdf: bytes) -> int:
    return len(PdfReader(io.BytesIO(pdf)).pages)


def _plain(paragraphs: int) -> bytes:
    return bytes(HTML(string=f"<style>@page {{ size: Letter }}</style>{_PARAGRAPH * paragraphs}").write_pdf())


@cache
def _paragraphs_for(pages: int) -> int:
    filling = []
    for paragraphs in range(1, 20 * pages):
        if (made := _pages(_plain(paragraphs))) > pages:
            break
        filling += [paragraphs] * (made == pages)
    return filling[len(filling) // 2]


def _ten_block_dispute() -> Any:
    from benchmarks.filings import add_cases, sellers_with_analysts, submit_offers
    from offers.models import Auction, Case
    from offers.services import decisions

    analysts = sellers_with_analysts(1)
    pks = add_cases(Auction.objects.open().get(), list(analysts), 10)
    submit_offers(pks, *analysts.values())
    case = Case.objects.filter(pk__in=pks).earliest("offer__rank")
    ruling = decisions.Ruling("dispute", "Every block is above the cap.")
    decisions.decide(case=case, ruling=ruling, version=case.offer.review_version, by=staff()[1])
    return case.letters.get()


def main() -> int:
    with installation(command="demo"):
        from offers.models import Letter
        from offers.services.letters import as_pdf

        longest = {
            each.kind: each for each in sorted(Letter.objects.all(), key=lambda each: len(str(each.content)))
        }
        longest["offer_disputed, ten blocks"] = _ten_block_dispute()
    met = True
    for kind, letter in sorted(longest.items()):
        pages = _pages(as_pdf(letter))
        jobs = (partial(as_pdf, letter), partial(_plain, _paragraphs_for(pages)))
        rounds = [[timeit(job, _COLLECTING, process_time, number=1) for job in jobs] for _ in range(15)]
        ours, plain = map(median, zip(*rounds, strict=True))
        met &= verdict(f"{kind}, {pages} pages, {ours:.2f} s against {plain:.2f} s", ours / plain, 3)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
