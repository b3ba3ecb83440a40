"""A real installation for benchmarks: this process and a running stack share one throwaway data folder."""

import argparse
import os
import random
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

import django

from tests.stack.harness import Stack, running_stack
from tests.stack.postgresql import scratch_database


@contextmanager
def installation(command: str = "serve", **env: str) -> Iterator[Stack]:
    """Django is set up on entering, so import models only inside the block."""
    with tempfile.TemporaryDirectory(prefix="msoc-bench-") as folder, ExitStack() as database:
        if server := env.get("DATABASE_URL"):
            env["DATABASE_URL"] = database.enter_context(scratch_database(server))
        os.environ.update({"DATABASE_URL": "", "REDIS_URL": "", **env}, MSOC_DATA_DIR=folder)
        os.environ["DJANGO_SETTINGS_MODULE"] = "msoc_review.settings"
        with running_stack(command, data_dir=Path(folder), env=env, quiet=True) as stack:
            django.setup()
            yield stack


def services_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--database-url", default="", help="A PostgreSQL server. A new database is made there, and dropped."
    )
    parser.add_argument("--redis-url", default="")
    return parser


def services_from_arguments(description: str | None) -> dict[str, str]:
    return services_in(services_parser(description).parse_args())


def services_in(options: argparse.Namespace) -> dict[str, str]:
    return {"DATABASE_URL": options.database_url, "REDIS_URL": options.redis_url}


def staff() -> tuple[Any, Any]:
    from msoc_review.accounts.models import User

    admin, _ = User.objects.get_or_create(
        email="admin@bench.example", name="Administrator", role="administrator"
    )
    reviewer, _ = User.objects.get_or_create(email="reviewer@bench.example", name="Reviewer", role="reviewer")
    return admin, reviewer


def open_auction(start_year: int = 2026, kind: str = "BRA") -> Any:
    from django.utils import timezone

    from offers.models import Auction
    from offers.rules.calendar import default_dates
    from offers.services import setup

    opens = timezone.localdate() + timedelta(days=160)
    dates = {deadline.value: day for deadline, day in default_dates(opens).items()}
    auction = Auction(start_year=start_year, kind=kind, window_opens=opens, window_closes=opens, **dates)
    return setup.save_auction(auction=auction, by=staff()[0])


def thermal_fleet(size: int, sellers: int = 150) -> Any:
    """An auction of invented thermal units across every zone, with the monitor's figures."""
    from msoc_review.accounts.models import Seller
    from offers.models import Case, Resource, Unit
    from offers.parameters import shipped

    dice = random.Random(size)
    owners = Seller.objects.bulk_create(Seller(name=f"Seller {number}") for number in range(sellers))
    technologies = [
        "combustion_turbine",
        "combined_cycle",
        "coal",
        "nuclear_multi",
        "steam_oil_gas",
        "hydro",
        "diesel",
    ]
    Resource.objects.bulk_create(
        Resource(
            unit=Unit.objects.create(icap_mw=100),
            seller=owners[number % sellers],
            name=f"Unit {number}",
            technology=dice.choice(technologies),
            zone=dice.choice(sorted(shipped().zones)),
            icap_mw=100,
        )
        for number in range(size)
    )
    auction = open_auction()
    cases = list(auction.cases.all())
    for case in cases:
        case.ucap_factor, case.net_eas = (
            Decimal(dice.randrange(60, 96)) / 100,
            Decimal(dice.randrange(30_000)),
        )
    Case.objects.bulk_update(cases, ["ucap_factor", "net_eas"], batch_size=200)
    return auction


def peak_megabytes(pid: int) -> float:
    """Linux only."""
    status = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) / 1024


def verdict(name: str, ratio: float, limit: float) -> bool:
    print(f"{name}: {ratio:.2f}× (at most {limit:g}×) {'met' if ratio <= limit else 'MISSED'}")
    return ratio <= limit
