from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate


class CoreConfig(AppConfig):
    name = "msoc_review.core"

    def ready(self) -> None:
        from msoc_review.core import append_only

        pre_migrate.connect(append_only.before_migrate)
        post_migrate.connect(append_only.create_triggers)
