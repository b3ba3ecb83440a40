import io
import logging
from decimal import Decimal

import pytest
from django.db import IntegrityError
from django.test import Client

from msoc_review.accounts import invitations
from msoc_review.logs import DiscreetFormatter
from offers import tasks
from offers.services import letters

COST = "4321.98"


@pytest.fixture
def log(monkeypatch):
    """What the handler in the settings writes."""
    [handler] = (
        each for each in logging.getLogger().handlers if isinstance(each.formatter, DiscreetFormatter)
    )
    written = io.StringIO()
    monkeypatch.setattr(handler, "stream", written)  # `setStream` would flush a capture that has closed.
    return written


def choke(*args):
    try:
        float(f"${Decimal(COST)}")
    except ValueError as error:
        raise IntegrityError(f"Failing row contains ({COST})") from error


def test_a_failed_page_logs_where_it_failed_but_no_value_and_no_token(db, log, monkeypatch):
    monkeypatch.setattr(invitations, "invited_user", choke)
    assert Client(raise_request_exception=False).get("/accounts/invitation/1/t0ken/").status_code == 500
    text = log.getvalue()
    assert all(
        part in text
        for part in ("/accounts/invitation/…", "IntegrityError", "Caused by ValueError", "in choke")
    )
    assert COST not in text
    assert "t0ken" not in text


def test_a_failed_task_logs_no_value(db, log, monkeypatch):
    monkeypatch.setattr(letters, "render", choke)
    assert tasks.render_letter.apply((1,)).failed()
    assert "in choke" in log.getvalue()
    assert COST not in log.getvalue()


def test_trouble_with_the_machine_is_told_without_its_password(log):
    logging.getLogger("x").warning(
        "No answer from %s: %s", "redis://:pa55@broker:6379/0", OSError(28, "No space")
    )
    assert log.getvalue().endswith("No answer from redis://…@broker:6379/0: OSError: No space\n")
