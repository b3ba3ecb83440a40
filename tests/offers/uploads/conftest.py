import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from offers.models import Upload


@pytest.fixture
def send(world, client_of):
    def send(kind, content, by=world.owner, apply=True, **fields):
        client = client_of(by)
        file = SimpleUploadedFile("sheet.csv", content.encode() if isinstance(content, str) else content)
        client.post(reverse("upload_new", args=[kind]), {"file": file, "auction": world.auction.pk, **fields})
        upload = Upload.objects.first()
        if apply:
            client.post(upload.get_absolute_url(), {"fingerprint": upload.fingerprint})
        assert client.get(upload.get_absolute_url()).status_code == 200
        return Upload.objects.first()

    return send
