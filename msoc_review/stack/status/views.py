from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from msoc_review import __version__
from msoc_review.accounts import audit, notifications
from msoc_review.accounts.access import UserRequest, for_roles
from msoc_review.accounts.models import Role
from msoc_review.core.pages import counted, paginate
from msoc_review.stack import health
from msoc_review.stack.models import LastRun
from msoc_review.stack.status import jobs
from msoc_review.stack.status.report import Report

WORKERS = {"worker": "Worker for letters, mail and uploads", "simulations": "Worker for simulations"}


@for_roles(Role.ADMINISTRATOR)
def status(request: UserRequest) -> HttpResponse:
    report = Report()
    answering = health.workers() if report.answers["broker"] else {}
    workers = {label: answering.get(role, []) for role, label in WORKERS.items()}
    context = {
        "report": report,
        "problems": list(report.problems()),
        "workers": workers,
        "beat": LastRun.objects.filter(of=LastRun.Of.BEAT).first(),
        "page": paginate(request, report.mail),
        "mail_is_delivered": notifications.is_delivered(),
        "failures_count_for": jobs.FAILURES_COUNT_FOR.days,
        "version": __version__,
    }
    return render(request, "status/status.html", context)


@require_POST
@for_roles(Role.ADMINISTRATOR)
def retry_jobs(request: UserRequest, kind: str) -> HttpResponse:
    if kind not in jobs.KINDS:
        raise Http404
    messages.success(request, f"Queued {counted(jobs.retry(kind, by=request.user), 'job')} again.")
    return redirect("status")


@require_POST
@for_roles(Role.ADMINISTRATOR)
def retry_mail(request: UserRequest) -> HttpResponse:
    if notifications.retry_now():
        audit.record(request.user, "mail.retried", "Had the waiting mail tried again.", internal=True)
    messages.success(request, "The worker will try the waiting mail within a minute.")
    return redirect("status")
