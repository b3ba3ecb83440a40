from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from msoc_review.accounts.models import AuditEvent
from msoc_review.core import files
from msoc_review.core.errors import Refusal
from offers.models import Document, OfferRevision
from offers.services import documents
from tests.world import fresh

TYPED = {"version": "0", "action": "submit", "annual_1_mw": "100", "annual_1_price": "$13.77"}


@pytest.fixture
def post(world, client_of):
    client = client_of(world.owner)
    return lambda name, data, **kwargs: client.post(
        reverse(name, args=[world.case.reference]), data, **kwargs
    )


def test_the_preview_reads_numbers_as_typed_and_stores_nothing(world, post):
    world.prepare(verified=False)
    page = post("offer_preview", {**TYPED, "net_eas": "$14,000", "eford": "6%", "annual_1_price": "14"}).text
    for expected in ("$13.77", "Above cap", "Unverified"):
        assert expected in page
    assert fresh(world.case).offer.state == "not_started"


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("annual_1_price", "-1", "from 0 to"),
        ("annual_1_price", "NaN", "not a number"),
        ("annual_1_price", "1.005", "2 decimal places"),
        ("annual_1_price", "", "needs a price"),
        ("annual_1_mw", "0", "from 0.001"),
        ("eford", "6", "6%"),
        ("eford", "1", "0.9999"),
        ("ucap_factor", "0", "0.0001"),
    ],
)
def test_bad_input_is_named_beside_its_field_and_kept(world, post, field, value, message):
    response = post("offer", {**TYPED, "note": "Kept <b>text</b>", field: value})
    assert message in response.context["form"].errors[field][0]
    assert "Kept &lt;b&gt;text" in response.text
    assert (fresh(world.case).offer.draft, OfferRevision.objects.count()) == (None, 0)


def test_posted_fields_cannot_replace_the_monitors_figures(world, post):
    world.prepare()
    post("offer", {**TYPED, "net_eas": "0", "ucap_factor": "0.1", "election": "unit_specific"})
    assert fresh(world.case).offer.cap == Decimal("13.77")


def test_a_conflict_keeps_what_was_typed_and_the_next_save_goes_through(world, post):
    world.submit("5")
    refused = post("offer", TYPED)
    assert "changed after you opened" in refused.text
    assert 'value="$13.77"' in refused.text
    post("offer", refused.context["form"].data.dict())
    assert fresh(world.case).offer.revision.number == 2


def test_certifying_state_support_for_many(world, client_of):
    other = world.add_case("Second", cleared_before=False)
    answers = {"state_support": "yes", "buyer_side_power": "no", "affirmed": "on", "confirm": "yes"}
    url = reverse("certify", args=[world.auction.pk, world.seller.reference])
    client_of(world.owner).post(url, {"case": [world.case.reference, other.reference], **answers})
    assert [fresh(case).mopr for case in (world.case, other)] == ["cleared", "new_entry"]


def test_a_document_comes_back_as_a_logged_attachment(world, post, client_of):
    post(
        "document_attach",
        {"file": SimpleUploadedFile("co\u202ests.html", b"<script>1</script>", "text/html")},
    )
    response = client_of(world.reviewer).get(reverse("document", args=[Document.objects.get().reference]))
    assert response.getvalue() == b"<script>1</script>"
    assert response.headers["Content-Disposition"] == 'attachment; filename="costs.html"'
    assert response.headers["Content-Type"] == "application/octet-stream"
    assert AuditEvent.objects.filter(action="document.downloaded", actor=world.reviewer).count() == 1


def test_an_oversized_upload_is_refused_before_it_is_read(post):
    assert post("document_attach", {}, CONTENT_LENGTH=str(60 * 2**20)).status_code == 413


def test_a_refused_document_leaves_no_file(world, settings, tmp_path):
    settings.FILES_DIR = tmp_path
    first = world.attach()
    with pytest.raises(Refusal, match="attached already"):
        world.attach("copy.txt")
    assert list(tmp_path.glob("*/*")) == [files.path_of(first.stored_as)]


def test_a_submitted_document_stays(world):
    documents.remove(document=world.attach(), by=world.owner)
    kept = world.attach()
    world.submit("0")
    with pytest.raises(Refusal, match="stays on the record"):
        documents.remove(document=kept, by=world.owner)
