import base64
import io

import pytest
from django.urls import reverse
from PIL import Image
from weasyprint import HTML

from msoc_review.accounts.models import AuditEvent


def read(world, client_of, document, page=1):
    return client_of(world.reviewer).get(reverse("document_read", args=[document.reference]), {"page": page})


def picture(response):
    return Image.open(io.BytesIO(base64.b64decode(response.context["shown"].source.partition(",")[2])))


def test_a_pdf_is_read_as_pictures_under_the_usual_policy(world, client_of):
    pages = '<p>Payroll</p><p style="break-before: page; background: red; height: 100vh">&lt;b&gt;Taxes</p>'
    document = world.attach("ledger.PDF", HTML(string=pages.replace("100vh", "20cm")).write_pdf())
    first, beyond = (read(world, client_of, document, page) for page in (1, 99))
    assert [each.context["shown"].text for each in (first, beyond)] == ["Payroll", "<b>Taxes"]
    assert "&lt;b&gt;Taxes" in beyond.text
    greens = [picture(each).getpixel((800, 800))[1] for each in (first, beyond)]
    assert greens == pytest.approx([255, 0], abs=5)
    assert first["Content-Security-Policy"] == client_of(world.reviewer).get("/")["Content-Security-Policy"]
    assert AuditEvent.objects.filter(action="document.read").count() == 1


def test_a_photograph_is_turned_upright(world, client_of):
    file, exif = io.BytesIO(), Image.Exif()
    exif[0x0112] = 6  # The camera was on its side.
    Image.new("RGB", (40, 20)).save(file, "JPEG", exif=exif)
    assert picture(read(world, client_of, world.attach("invoice.jpg", file.getvalue()))).size == (20, 40)


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("cut.pdf", b"%PDF-1.7\n1 0 obj", "could not be drawn"),
        ("drawing.png", b"<svg><script>alert(1)</script></svg>", "could not be drawn"),
        ("drawing.svg", b"<svg><script>alert(1)</script></svg>", "Only PDFs and images"),
    ],
)
def test_anything_else_stays_a_download(world, client_of, name, content, said):
    page = read(world, client_of, world.attach(name, content)).text
    assert (said in page, "Download" in page, "alert(1)" in page) == (True, True, False)
