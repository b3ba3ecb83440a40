"""Everything that the monitor sees beside each line of a request."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

from msoc_review.accounts.models import User
from offers.display.peers import strip
from offers.forms.desk import DeskForm
from offers.models import Request
from offers.rules.requests import lines
from offers.rules.requests.changes import changed_claim, difference
from offers.rules.requests.claims import Claim, summary
from offers.rules.requests.lines import Line
from offers.services import reading
from offers.services.requests import drafting, peers, rechecking, reviewing, valuing
from offers.views.requests.claim_rows import claim_rows

Context = dict[str, Any]


def confirmation(favourable: Sequence[str]) -> str:
    """A tick's value, which fits only the changes that its label named."""
    return hashlib.sha256("\n".join(favourable).encode()).hexdigest()[:12]


def _revenues(proposed: Request) -> Context | None:
    """Both sides' net revenue, and the limit on each, with the other changes made."""
    case, filed = proposed.case, proposed.filed_claim
    if lines.REVENUE not in filed.own_lines():
        return None
    altered = changed_claim(filed, valuing.changes_from(proposed.changes))
    monitors = altered.with_lines({lines.REVENUE.key: {}})
    found: Context = {"monitors": valuing.market_revenue(case, monitors)}
    if filed.revenue_basis != "monitor":
        sellers = altered.with_lines(filed.only([lines.REVENUE]).lines)
        ours, theirs = (valuing.valuation(case, each).schedule[0].value for each in (monitors, sellers))
        found |= {"sellers": valuing.market_revenue(case, sellers), "on_monitors": ours, "on_sellers": theirs}
        found |= {"is_proposed": True, "effect": difference(theirs, ours)}
    return found


def outcome(proposed: Request, form: DeskForm | None) -> Context:
    """The parts of the page that follow what is typed."""
    decided = None if form else proposed.determination
    comparison = decided.compared if decided else valuing.comparison(proposed, proposed.changes)
    favourable = reviewing.favourable_changes(proposed, comparison)
    problems: dict[str, list[str]] = {}
    for name, errors in form.errors.items() if form else ():
        key, _, item = name.partition("-")
        if form and item:
            said = str(errors[0]) if item == "reason" else f"{form[name].label}: {errors[0]}"
            problems.setdefault(key, []).append(said)
    return {
        "comparison": comparison,
        "move": reviewing.determination_move(proposed, comparison),
        "changed": {row.key: row for row in comparison.rows if row.key and row.effects},
        "drifts": [row for row in comparison.rows if not row.key],
        "problems": problems,
        "keys": [line.key for line in form.shown] if form else [],
        "revenue": _revenues(proposed),
        "favourable": favourable,
        "confirmation": confirmation(favourable),
        "is_confirmed": form and form["confirmed"].value() == confirmation(favourable),
        "is_stale": form and str(form["version"].value()) != str(proposed.review_version),
    }


def _unclaimed(line: Line) -> str:
    return "The monitor's figure" if line is lines.REVENUE else "Not claimed"


def _last_time(line: Line, claim: Claim, previous: Request) -> Context:
    """A project is known by its name, as its number can change."""
    before, key = previous.filed_claim, line.key
    if line in lines.PROJECTS:
        name = claim.text(line, "name").casefold()
        same = (each.key for each in lines.PROJECTS if before.text(each, "name").casefold() == name)
        key = next(same, "") if name else ""
    years, decided = previous.case.auction.revenue_years, previous.determination
    found = {"claimed": summary(line, before.lines[key], years) if key in before.lines else _unclaimed(line)}
    if previous.is_denied:
        found["determined"] = "Denied"
    elif decided and key in decided.changes:
        values = decided.changes[key]["values"]
        found["determined"] = summary(line, values, years) if values else "Struck"
    return found


def desk(
    filing: Request,
    documents: Sequence[Mapping[str, Any]],
    form: DeskForm | None,
    user: User,
    *,
    shows_errors: bool,
) -> Context:
    """With no form, the lines are only read."""
    claim, previous = filing.filed_claim, drafting.previous_request(filing.case, filing.kind.slot)
    found = outcome(form.proposal() if form else filing, form)
    shown = form if shows_errors or form is None else form.unmarked()
    editable = [*shown.claimed_rows(), *shown.addable_rows()] if shown else []
    editors = {each.row.line.key: each for each in editable}
    files = [{**each, "is_readable": reading.is_readable(each["filename"])} for each in documents]
    claimed = {row["key"]: row for row in claim_rows(filing, claim, files)}
    checks = rechecking.checks(filing, previous)
    compared = peers.by_line(filing, by=user) if user.is_reviewer else {}
    rows: list[Context] = []
    addable: list[Context] = []
    for key, line in lines.LINES.items():
        editor, is_touched = editors.get(key), key in found["changed"] or key in found["problems"]
        is_standing = line in (lines.REVENUE, lines.CPQR) and line in claim.own_lines()
        if not (key in claimed or editor or is_touched or is_standing):
            continue
        among = compared.get(key)
        row = {
            **claimed.get(key, {"key": key, "title": line.label, "figures": _unclaimed(line)}),
            "editor": editor,
            "is_open": key in found["problems"],
            "checks": [each for each in checks if each.line == key],
            "last_time": previous and _last_time(line, claim, previous),
            "peers": among,
            "strip": among and among.amounts and strip(among.own, among.amounts, among.quartiles),
        }
        is_listed = key in claimed or is_touched or is_standing or row["checks"]
        (rows if is_listed else addable).append(row)
    listed = {row["key"] for row in rows}
    return found | {
        "form": shown,
        "rows": rows,
        "addable": addable,
        "checks": [each for each in checks if each.line not in listed],
        "previous": previous,
        "other_documents": [each for each in files if not set(each["lines"]) & claim.lines.keys()],
    }
