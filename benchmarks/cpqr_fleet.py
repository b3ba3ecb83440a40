"""1,400 resources through Celery on two workers, against a plain loop over the engine on one core.

Run as `python -m benchmarks.cpqr_fleet`. The queue's time runs from the reviewer's click to the last result,
and includes building the profiles from history. The loop is handed its profiles ready made.
"""

import sys
import time

from benchmarks.site import installation, peak_megabytes, staff, thermal_fleet, verdict

RESOURCES = 1400


def main() -> int:
    with installation() as stack:
        from django.core.files.base import ContentFile

        from msoc_review.core.job_model import PENDING
        from offers.risk import jobs
        from simulations.engine import simulate
        from simulations.history import synthetic
        from simulations.models import History, Run
        from simulations.recipe import Recipe
        from simulations.services import execution, histories

        auction, (_, reviewer) = thermal_fleet(RESOURCES), staff()
        cover = dict(zip(("first_day", "last_day"), map(str, synthetic.COVER), strict=True))
        for kind, file in (("weather", synthetic.weather(1)), ("emergencies", synthetic.emergencies(1))):
            history = History(kind=kind, name=kind, is_shared=True, options=cover)
            histories.upload(history=history, uploads=[ContentFile(file.data, file.name)], by=reviewer)
        while History.objects.filter(status__in=PENDING).exists():
            time.sleep(0.2)

        began = time.perf_counter()
        jobs.queue_fleet(auction=auction, by=reviewer, seed=1)
        while Run.objects.filter(status__in=PENDING).exists():
            time.sleep(0.1)
        queued = time.perf_counter() - began
        workers = [pid for pid, command in stack.descendants().items() if "--queues=simulations" in command]
        memory = max(map(peak_megabytes, workers))

        runs = list(Run.objects.filter(status="done").defer("result"))
        recipes = [Recipe.from_record(run.recipe) for run in runs]
        work = [(execution.profile_of(recipe).profile, recipe.settings) for recipe in recipes]
        began = time.perf_counter()
        means = [simulate(profile, settings).mean for profile, settings in work]
        looped = time.perf_counter() - began

    if len(runs) != RESOURCES or means != [run.mean for run in runs]:
        sys.exit("The queue and the loop disagree.")
    print(
        f"Plain loop {looped:.1f} s; through Celery {queued:.1f} s; largest worker "
        f"{memory:.0f} MB (under 500)"
    )
    return 0 if verdict("Celery against the loop", queued / looped, 3) and memory < 500 else 1


if __name__ == "__main__":
    sys.exit(main())
