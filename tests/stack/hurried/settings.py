"""The product's settings, for a stack whose workers and beat wait seconds where they would wait minutes."""

from msoc_review.settings import *  # noqa: F403

CELERY_IMPORTS = ["tests.stack.hurried.workers"]
