"""Cap designs compared on an auction's offers."""

from decimal import Decimal
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from msoc_review.accounts.access import MONITOR, UserRequest, for_roles
from msoc_review.core.charts import data_url
from msoc_review.core.templatetags.ui import fixed, number
from offers.analyses.forms import DesignsForm
from offers.analyses.no_look import gap_in
from offers.display.charts import supply_chart
from offers.display.tables import (
    Column,
    Table,
    count,
    notes_table,
    price,
    quantity,
    steps_table,
    whole_dollars,
)
from offers.models import Auction
from offers.models.workflow import STANDING_OFFER
from offers.rules import OfferInput, ParameterSet, wording
from offers.rules.analyses import no_look
from offers.rules.analyses.blank import blank_sheet
from offers.rules.analyses.cap_designs import (
    PROPOSALS_RATIO,
    Assumptions,
    Comparison,
    Design,
    compare_designs,
    default_cap,
)
from offers.rules.clearing.areas import Unclearable
from offers.rules.clearing.auction import clear_auction
from offers.rules.clearing.results import Run
from offers.rules.derivations import StoredDerivation
from offers.rules.ldas import RTO
from offers.services import market, parameters
from offers.views.downloads import exported_tables

_MOST_NAMED = 5
_NOT_IN_FORCE = {
    Design.NET_CONE: "Proposal",
    Design.NET_CONE_B: "Earlier rule",
    Design.NO_LOOK: "Proposal",
    Design.NET_ACR: "Later rule",
}
_METHOD = (
    "A block above the design's default cap needs review. It is mitigated, or lowered to its cap, unless a "
    "review has already allowed its price. Under net ACR a review can also fix a cap below the default. "
    "MW are UCAP, in annual blocks, without invalid offers and blocks below their floor. "
    "Prices and payments are estimates, from clearing the offers and other supply with the "
    "market power test. "
    "Sellers might offer differently under another design. Nothing here affects a verdict."
)


@for_roles(*MONITOR)
def page(request: UserRequest) -> HttpResponse:
    auctions = Auction.objects.values_list("pk", flat=True)
    latest = auctions.filter(offers__state__in=STANDING_OFFER).first() or auctions.first()
    form = DesignsForm({"auction": latest, **request.GET.dict()})
    context: dict[str, Any] = {"form": form, "has_auctions": Auction.objects.exists()}
    if form.is_valid() and (assumptions := _assumptions(form, figures := parameters.current(), context)):
        auction = form.cleaned_data["auction"]
        offers = market.standing_offers(auction)
        comparison = compare_designs(offers.values(), figures, assumptions)
        runs, cautions = _cleared(auction, offers, assumptions)
        in_force = parameters.rule(auction.delivery_year, "cap_regime")
        labels = {each: "In force" if each == in_force else _NOT_IN_FORCE[each] for each in Design}
        context |= {"summary": _summary(comparison, labels, runs), "caps": _caps(comparison), "steps": {}}
        if comparison.caps:
            context["example"] = example = max((offer for offer, _ in comparison.caps), key=_highest_price)
            context["steps"] = {
                each.label: StoredDerivation.of(default_cap(each, example, figures, assumptions)).steps
                for each in Design
            }
        tables = [context["summary"], context["caps"], _curves(comparison)]
        tables += [steps_table(f"Example, {label}", steps) for label, steps in context["steps"].items()]
        context |= {"scope": _scope(comparison), "gaps": [*_gaps(comparison), *cautions]}
        notes = notes_table([auction.title, context["scope"], _METHOD, *context["assumed"], *context["gaps"]])
        if export := exported_tables(
            request, f"cap-designs-{auction.start_year}-{auction.kind}", [*tables, notes]
        ):
            return export
        if comparison.offered:
            context["chart"] = data_url(_chart(comparison, labels))
    return render(request, "analyses/designs.html", context)


def _assumptions(form: DesignsForm, figures: ParameterSet, context: dict[str, Any]) -> Assumptions | None:
    given = form.cleaned_data
    year, history = given["auction"].delivery_year, no_look.hours_history(figures, "RTO")
    ratios = {
        "as typed": given["balancing_ratio"],
        f"the figure for {year}": figures.number(year, "balancing_ratio"),
        f"the no-look proposal's figure, since {year} has none": PROPOSALS_RATIO,
    }
    origin, ratio = next((origin, value) for origin, value in ratios.items() if value is not None)
    is_typed = given["hours"] is not None
    hours = given["hours"] if is_typed else no_look.running_mean(blank_sheet(), history, year).value
    if hours is None:
        form.add_error("hours", f"Enter the hours: none are on file for a year before {year}.")
        return None
    mean = f"the RTO's running mean. {gap_in(no_look.missing_years(history, year))}"
    context["assumed"] = [
        f"B is {number(ratio)}, {origin}.",
        f"Expected hours are {number(hours, 2)}, {'as typed.' if is_typed else mean}",
    ]
    return Assumptions(ratio, hours)


def _cleared(
    auction: Auction, offers: dict[str, OfferInput], given: Assumptions
) -> tuple[dict[Design, Run], list[str]]:
    """The mitigated run under each design, and what a reader should know about them."""
    try:
        inputs = market.gather(auction).inputs
    except Unclearable as error:
        return {}, [f"Prices and payments cannot be estimated. {error}"]
    outcomes = {
        each: clear_auction(market.under_design(inputs, offers, each, given), with_impacts=False)
        for each in Design
    }
    return {design: each.mitigated for design, each in outcomes.items()}, outcomes[Design.NET_ACR].warnings


def _scope(comparison: Comparison) -> str:
    mw = fixed(sum(each.ucap_mw for each in comparison.offered))
    return (
        f"The offers come to {mw} MW UCAP. Resources with a cap: {len(comparison.caps):,}. "
        "Planned resources and demand response have none, and stay on the curve as offered."
    )


def _gaps(comparison: Comparison) -> list[str]:
    return [
        f"The {each.design.label} cap is unknown for {each.unknown:,} of the resources, which its counts "
        f"leave out. Not on file: {wording.labels(list(each.missing)[:_MOST_NAMED])}"
        f"{'; and more' * (len(each.missing) > _MOST_NAMED)}."
        for each in comparison.outcomes
        if each.unknown
    ]


def _highest_price(offer: OfferInput) -> Decimal:
    return max(block.price for block in offer.blocks)


def _summary(comparison: Comparison, labels: dict[Design, str], runs: dict[Design, Run]) -> Table:
    columns = [Column("Design"), Column("Standing"), count("Resources to review"), quantity("MW to review")]
    columns += [count("Resources mitigated"), quantity("MW mitigated"), count("Cap unknown")]
    columns += [price("Estimated RTO price"), whole_dollars("Estimated payments")] if runs else []
    rows = [
        [
            each.design.label,
            labels[each.design],
            each.reviewed,
            each.reviewed_mw,
            each.mitigated,
            each.mitigated_mw,
            each.unknown,
            *([runs[each.design].ldas[RTO].price, runs[each.design].payments] if runs else []),
        ]
        for each in comparison.outcomes
    ]
    return Table("Designs", columns, rows, _METHOD)


def _caps(comparison: Comparison) -> Table:
    columns = [
        Column("Resource"),
        Column("Seller"),
        price("Highest price"),
        *(price(each.label) for each in Design),
    ]
    rows = [
        [offer.resource, offer.seller, _highest_price(offer), *caps.values()]
        for offer, caps in comparison.caps
    ]
    rows.sort(key=lambda row: row[2], reverse=True)  # type: ignore[arg-type, return-value]
    return Table("Default caps", columns, rows, "In $/MW-day UCAP, the highest offers first.", most_shown=25)


def _curves(comparison: Comparison) -> Table:
    curves = {
        "As offered": comparison.offered,
        **{each.design.label: each.curve for each in comparison.outcomes},
    }
    rows = [
        [name, *each] for name, curve in curves.items() for each in sorted(curve, key=lambda each: each.price)
    ]
    return Table("Supply curves", [Column("Curve"), quantity("UCAP MW"), price("Price")], rows)


def _chart(comparison: Comparison, labels: dict[Design, str]) -> bytes:
    curves = [("As offered", comparison.offered)]
    curves += [
        (f"{each.design.label}{' (proposal)' * (labels[each.design] == 'Proposal')}", each.curve)
        for each in comparison.outcomes
    ]
    return supply_chart([(name, [(float(mw), float(cost)) for mw, cost in curve]) for name, curve in curves])
