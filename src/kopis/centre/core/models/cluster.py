from datetime import datetime, timedelta

from django.db import models
from django.utils import timezone


class Node(models.Model):
    """A node that runs, or that ended without a clean stop."""

    REPORTED_EVERY = timedelta(seconds=3)

    name = models.CharField(max_length=120, primary_key=True)
    version = models.CharField(max_length=40)
    started_at = models.DateTimeField()
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name

    @classmethod
    def silent_before(cls) -> datetime:
        return timezone.now() - 4 * cls.REPORTED_EVERY

    @property
    def is_silent(self) -> bool:
        return self.seen_at < self.silent_before()


class Lease(models.Model):
    """Who has a transmitter. `beat` grows with every change."""

    name = models.CharField(max_length=120, primary_key=True)
    holder = models.CharField(max_length=60, blank=True)
    node = models.CharField(max_length=120, blank=True)
    beat = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return self.name


class KeyPrint(models.Model):
    """The fingerprint of a key file, by which a node knows that it has the cluster's keys."""

    name = models.CharField(max_length=40, primary_key=True)
    digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return self.name


class StoredFile(models.Model):
    name = models.CharField(max_length=200, primary_key=True)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name
