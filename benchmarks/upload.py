"""Uploading and storing a fleet's offers, against the `screen` command on the same file.

Run as `python -m benchmarks.upload`. The upload's time runs from the file's arrival, through the worker's
preview and the confirmation, to the last stored screening. One consultant files for every seller.
"""

import subprocess
import sys
import time
from statistics import median
from timeit import repeat
from typing import Any

from benchmarks.screen import fleet_file
from benchmarks.site import installation, open_auction, staff, verdict
from tests.stack.harness import MANAGE


def _wait_for(upload: Any) -> None:
    upload.refresh_from_db(fields=["status"])
    while upload.is_pending:
        time.sleep(0.05)
        upload.refresh_from_db(fields=["status"])
    upload.refresh_from_db()
    if upload.status != "done":
        sys.exit(f"The upload was refused: {upload.error} {upload.errors[:3]}")


def main() -> int:
    with fleet_file() as fleet, installation():
        from django.core.files.base import ContentFile

        from msoc_review.accounts.models import Seller, User
        from offers.models import Offer, Resource
        from offers.parameters import shipped
        from offers.services import setup
        from offers.sheets.offers import read_offers
        from offers.uploads import jobs as uploads

        offers = [each.offer for each in read_offers(fleet, shipped()).offers]
        sellers = {name: Seller.objects.create(name=name) for name in {offer.seller for offer in offers}}
        details = ("technology", "zone", "status", "icap_mw")
        resources = [
            Resource(
                seller=sellers[offer.seller],
                name=offer.resource,
                **{name: getattr(offer, name) for name in details},
            )
            for offer in offers
        ]
        for kind in {offer.auction for offer in offers}:
            open_auction(kind=kind.value)
        setup.add_resources(resources=resources, by=staff()[0])
        consultant = User.objects.create(email="consultant@bench.example", name="Consultant", role="seller")
        consultant.sellers.set(sellers.values())

        command = [*MANAGE, "screen", str(fleet), "--format", "json"]
        screened = median(
            repeat(lambda: subprocess.run(command, check=True, capture_output=True), number=1, repeat=5)
        )
        began = time.perf_counter()
        upload = uploads.receive(
            kind="offers", file=ContentFile(fleet.read_bytes(), "fleet.csv"), by=consultant
        )
        _wait_for(upload)
        uploads.confirm(upload=upload, fingerprint=upload.fingerprint, by=consultant)
        _wait_for(upload)
        stored = time.perf_counter() - began
        if Offer.objects.exclude(screening=None).count() != len(offers):
            sys.exit("Not every offer was stored.")
    print(f"{len(offers):,} offers: the command {screened:.2f} s; upload, preview and storing {stored:.2f} s")
    return 0 if verdict("Upload against the command", stored / screened, 10) else 1


if __name__ == "__main__":
    sys.exit(main())
