import json
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.core.files.base import File

from msoc_review.accounts.models import User
from msoc_review.core.errors import Refusal
from msoc_review.core.job_model import JobStatus
from msoc_review.stack.base import PlainCommand, require_installation
from msoc_review.tables.problems import Problem
from msoc_review.tables.terminal import aligned_lines
from offers.commands import console
from offers.management.site import add_auction_arguments, auction_from, unusable
from offers.models import Upload, UploadKind
from offers.uploads import jobs
from offers.uploads.kinds import IMPORTERS
from offers.uploads.kinds.base import CHANGED, NEW, UNCHANGED

_KINDS = [str(kind) for kind in IMPORTERS if kind != UploadKind.FILED_OFFERS]
_SHOWN = ("row", "seller", "resource", "status", "verdict", "detail")


def _lines(upload: Upload, form: str) -> Iterator[str]:
    statuses = Counter(item["status"] for item in upload.preview)
    counts = {status: statuses[status] for status in (NEW, CHANGED, UNCHANGED)}
    if form == "json":
        rows = [{name: item[name] or None for name in _SHOWN} for item in upload.preview]
        whole = {"upload": upload.reference, "applied": bool(upload.applied_at), **counts, "rows": rows}
        yield json.dumps(whole) + "\n"
        return
    changes = [
        [str(item[name] or "") for name in _SHOWN] for item in upload.preview if item["status"] != UNCHANGED
    ]
    if changes:
        headings = ["Row", "Seller", IMPORTERS[upload.kind].subject, "Status", "Verdict", "Detail"]
        yield from aligned_lines(headings, changes, right=["Row"])
    outcome = (
        f"Applied as upload {upload.reference}."
        if upload.applied_at
        else "Nothing is stored without --apply."
    )
    yield f"{', '.join(f'{count:,} {status}' for status, count in counts.items())}. {outcome}\n"


class Command(PlainCommand):
    help = "Do what the upload page does, as one of the site's users. Without --apply it only previews."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", metavar="KIND", choices=_KINDS, help=", ".join(_KINDS))
        parser.add_argument("file", metavar="FILE", type=Path, help="CSV, XLSX, XLS or ODS")
        parser.add_argument("--as", dest="email", metavar="EMAIL", required=True, help="whose upload it is")
        add_auction_arguments(parser, required=False)
        parser.add_argument("--apply", action="store_true", help="store the sheet, whole or not at all")
        parser.add_argument(
            "--no-new-sellers", action="store_true", help="resources: refuse an unknown seller"
        )
        parser.add_argument(
            "--whole-record", action="store_true", help="offers: those left out offered nothing"
        )
        parser.add_argument("--several-sellers", action="store_true", help="users: allow one user several")
        parser.add_argument("--invite-again", action="store_true", help="users: those yet to accept, too")
        parser.add_argument("--reason", default="", help="offers: why PJM's record changes after the close")
        parser.add_argument("--format", choices=["table", "json"], default="table")

    def handle(self, *args: Any, **options: Any) -> None:
        require_installation()
        path, upload = options["file"], self._upload(options)
        console.report("warning", path, (Problem(*each) for each in upload.warnings))
        console.report("error", path, (Problem(*each) for each in upload.errors))
        if upload.status != JobStatus.DONE:
            raise unusable(f"{upload.error} Nothing was stored.".strip())
        if status := console.write(_lines(upload, options["format"])):
            raise SystemExit(status)

    def _upload(self, options: dict[str, Any]) -> Upload:
        user = User.objects.filter(email__iexact=options["email"].strip()).first()
        if user is None:
            raise unusable(f"No user has the address {options['email']}.")
        kind, path = options["kind"], options["file"]
        if kind == UploadKind.OFFERS and user.is_monitor:
            kind = UploadKind.FILED_OFFERS
        own: dict[str, dict[str, object]] = {
            UploadKind.RESOURCES: {"create_sellers": not options["no_new_sellers"]},
            UploadKind.USERS: {name: options[name] for name in ("several_sellers", "invite_again")},
            UploadKind.FILED_OFFERS: {name: options[name] for name in ("whole_record", "reason")},
        }
        auction = auction_from(options) if IMPORTERS[kind].needs_auction else None
        try:
            file = path.open("rb")
        except OSError as error:
            raise unusable(f"Cannot read {path}: {error.strerror}.") from None
        with file:
            try:
                sheet = File(file, path.name)
                return jobs.run_now(
                    kind=kind,
                    file=sheet,
                    auction=auction,
                    options=own.get(kind, {}),
                    apply=options["apply"],
                    by=user,
                )
            except Refusal as refusal:
                raise unusable(str(refusal)) from None
