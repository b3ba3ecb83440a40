from django.db import models


class Installation(models.Model):
    """One row, which ties the database to its files folder and secret key.

    It is read before migrations run, so its columns must never change.
    """

    mark = models.CharField(max_length=32)  # The files folder holds the same.
    key_check = models.CharField(max_length=64)  # A hash, from which the key cannot be had.

    def __str__(self) -> str:
        return self.mark
