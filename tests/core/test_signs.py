import io

import pytest
from pypdf import PdfReader

from msoc_review.core.pdf import render_pdf
from msoc_review.core.text import with_signs_attached


@pytest.mark.parametrize("figure", ["−$1,205.26", "+$3.00", "-$3", "−0.5"])
def test_a_signed_figure_in_a_sentence_is_held_together(figure):
    assert (
        with_signs_attached(f"<p>It is {figure}.</p>")
        == f'<p>It is <span class="nowrap">{figure}</span>.</p>'
    )


@pytest.mark.parametrize(
    "html",
    [
        '<input value="−$5.26">',
        '<textarea name="reasons">\nIt is −$5.26</textarea>',
        "<option>−$5.26</option>",
        "<title>−$5.26</title>",
        '<svg><text x="1">−$5.26</text></svg>',
        '<td class="num">−$5.26</td>',
        "<p>A − 5, on 2026-01-05</p>",
    ],
)
def test_what_can_hold_no_span_or_needs_none_is_untouched(html):
    assert with_signs_attached(html) == html


def test_no_line_of_a_pdf_ends_in_a_sign():
    widths = "".join(f'<p style="width: {width}pt">It gives −$5.26</p>' for width in range(32, 62, 3))
    lines = PdfReader(io.BytesIO(render_pdf(widths))).pages[0].extract_text().splitlines()
    assert sum("−$5.26" in line for line in lines) == 10
