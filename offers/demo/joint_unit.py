"""A unit with two owners, of which one shares its cost filing and the other adopts it."""

from decimal import Decimal

from offers.demo import requests
from offers.demo.accounts import Cast
from offers.models import Case, Resource
from offers.rules.filing import CLAIMS
from offers.rules.requests.lines import Method
from offers.services import certifications, monitor, setup, units
from offers.services.cases import locked
from offers.services.requests import sharing

_SHARE_MW = Decimal(150)


def add_co_owner(resource: Resource, cast: Cast) -> Resource:
    placing = units.Placing(resource.name, resource.icap_mw + _SHARE_MW)
    setup.save_resource(resource=resource, placing=placing, by=cast.administrator)
    share = Resource(
        seller=cast.sellers[0],
        name=f"Mockingbird share of {resource.get_technology_display().lower()} unit 2",
        technology=resource.technology,
        zone=resource.zone,
        icap_mw=_SHARE_MW,
    )
    return setup.save_resource(resource=share, placing=placing, by=cast.administrator)


def adopt(operators: Case, share: Resource, cast: Cast) -> None:
    operators, case = locked(operators), share.cases.get(auction=operators.auction)
    figures = {name: getattr(operators, name) for name in (*CLAIMS, "net_eas_years")}
    monitor.set_figures(case=case, figures=figures, version=case.figures_version, by=cast.reviewers[0])
    sharing.share(request=operators.requests.get(), by=cast.analysts[operators.seller_id])
    analyst = cast.analysts[case.seller_id]
    certifications.certify(cases=[case], state_support=False, buyer_side_power=False, by=analyst)
    requests.submit_request(sharing.adopt(case=case, method=Method.ACR, by=analyst), cast)
