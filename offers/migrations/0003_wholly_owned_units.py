"""Each resource becomes a wholly owned unit. No decision changes; those that would now differ are listed."""

from decimal import Decimal

import django.db.models.deletion
from django.db import migrations, models
from django.db.models import F
from django.utils import timezone


def make_units(apps):
    Unit, Resource, Case = (apps.get_model("offers", name) for name in ("Unit", "Resource", "Case"))
    for resource in list(Resource.objects.all()):
        cases = Case.objects.filter(resource=resource)
        latest = cases.exclude(certified_at=None).order_by("certified_at").last()
        resource.unit = Unit.objects.create(icap_mw=resource.icap_mw)
        resource.has_state_support = bool(latest and latest.has_state_support)
        resource.save(update_fields=["unit", "has_state_support"])
        cases.update(unit_mw=resource.icap_mw, share_mw=resource.icap_mw)
    Case.objects.filter(icap_mw__gt=F("share_mw")).update(unit_mw=F("icap_mw"), share_mw=F("icap_mw"))


def keep_what_the_calendar_did(apps):
    Auction, Offer, today = (
        apps.get_model("offers", "Auction"),
        apps.get_model("offers", "Offer"),
        timezone.localdate(),
    )
    Auction.objects.filter(certification_due__lt=today).update(certifications_complete=True)
    Offer.objects.filter(auction__window_closes__lt=today).update(close_noted=True)
    for offer in list(Offer.objects.filter(is_short=True).select_related("screening")):
        [message] = [
            each["message"] for each in offer.screening.result["findings"] if each["code"] == "must_offer"
        ]
        withheld = Decimal(message.removeprefix("The offer leaves ").split()[0].replace(",", ""))
        Offer.objects.filter(pk=offer.pk).update(withheld_mw=withheld)


def was_withdrawn_late(request, events):
    case, deadline = request.case, "floor_commitment_due" if request.limit == "floor" else "response_due"
    due = max(
        [
            getattr(case.auction, deadline),
            *case.extensions.filter(deadline=deadline).values_list("until", flat=True),
        ]
    )
    moves = events.filter(subject=case.reference, action="request.withdraw", data__request=request.reference)
    return request.commitment is not None or any(timezone.localdate(each.at) > due for each in moves)


def differences(request, events):
    case, decided = request.case, request.determination
    if request.state == "withdrawn":
        if decided and was_withdrawn_late(request, events):
            yield (
                "The seller withdrew this request after it had responded, or after its day to respond. "
                "That is no longer allowed. You can reinstate the request."
            )
        return
    if request.method == "opportunity_cost":
        yield "This opportunity cost names no MW, so it covers the whole position. It should cover only the MW for sale."
    if decided is None:
        return
    monitors = decided.comparison["monitors"]
    divides = (
        request.method in ("acr", "floor_acr")
        or decided.revision.lines.get("cpqr", {}).get("basis") == "insurance"
    )
    if divides and (position := Decimal(monitors["figures"]["icap_mw"])) < case.unit_mw:
        yield (
            f"The costs were divided by the position of {position.normalize():,f} MW. "
            f"They would now be divided by the whole unit's {case.unit_mw.normalize():,f} MW."
        )
    if decided.changes.get("price", {}).get("values", "kept") is None:
        yield f"The price was struck, which set the {request.limit} to $0.00. That would now be a denial, and the default would stand."
    if request.limit == "floor" and request.state == "lapsed":
        yield "This floor lapsed for want of the seller's answer, which a floor no longer needs."
    if request.limit == "floor" and request.commitment:
        floor = (request.pjm_schedule or monitors["schedule"])[0]["value"]
        if Decimal(committed := request.commitment[0]["value"]) > Decimal(floor):
            yield f"The seller committed to ${committed}, above the floor of ${floor}. The commitment is now the floor."


def list_differences(apps):
    Case, Concern, Request = (apps.get_model("offers", name) for name in ("Case", "Concern", "Request"))
    events = apps.get_model("accounts", "AuditEvent").objects
    found = [
        (request.case, request, message)
        for request in Request.objects.exclude(revision=None).select_related("case__auction", "determination")
        for message in differences(request, events)
    ]
    found += [
        (
            case,
            None,
            "Its must-offer exception names no MW, so it covers whatever is not offered. Give its MW.",
        )
        for case in Case.objects.exclude(must_offer_exception="")
    ]
    found += [
        (
            case,
            None,
            "The offer was approved with no reasons, though it withholds MW. That would now need reasons.",
        )
        for case in Case.objects.filter(offer__state="approved", offer__is_short=True)
        if not apps.get_model("offers", "Decision").objects.filter(screening__case=case).latest("pk").reasons
    ]
    Concern.objects.bulk_create(
        Concern(case=case, request=request, kind="upgrade", message=message)
        for case, request, message in found
    )


def upgrade(apps, schema_editor):
    make_units(apps)
    keep_what_the_calendar_did(apps)
    list_differences(apps)
    # PostgreSQL alters no table that has deferred checks pending, and `migrate` is one transaction.
    schema_editor.connection.check_constraints()


class Migration(migrations.Migration):
    dependencies = [("offers", "0002_units_and_withholding")]

    operations = [
        migrations.RunPython(upgrade),
        migrations.AlterField(
            model_name="resource",
            name="unit",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="resources", to="offers.unit"
            ),
        ),
    ]
