from django.core.management import CommandError
from django.db import connection

from msoc_review.accounts.models import User


def require_installation() -> None:
    if User._meta.db_table not in connection.introspection.table_names():
        raise CommandError("The database is empty. Run `serve` or `migrate` first.", returncode=2)
