from importlib import import_module

from django.apps import AppConfig


class StackConfig(AppConfig):
    name = "msoc_review.stack"

    def ready(self) -> None:
        # Not in the package's __init__, as is usual: the offline commands must not load Celery.
        import_module("msoc_review.celery")
        import_module("msoc_review.stack.checks")
