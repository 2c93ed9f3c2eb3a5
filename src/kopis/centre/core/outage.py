"""Whether this node's writes are being refused, why, and since when. No alarm can be stored meanwhile."""

import time
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import connection, models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.db import live

_POSTGRESQL_DISK_FULL = "53100"


class Cause(models.TextChoices):
    DISK_FULL = "disk-full", _("the disk is full")
    DISK_FAULT = "disk-fault", _("the disk refuses writes")
    LOCKED = "locked", _("the database is locked")
    UNREACHABLE = "unreachable", _("the database can't be reached")

    @classmethod
    def of(cls, error: BaseException | None) -> "Cause":
        """Of an outage; or without an error, of a write that does not come back."""
        origin = error and error.__cause__
        if connection.vendor != "sqlite":
            is_full = getattr(origin, "sqlstate", None) == _POSTGRESQL_DISK_FULL
            return cls.DISK_FULL if is_full else cls.UNREACHABLE
        code = getattr(origin, "sqlite_errorname", "SQLITE_BUSY")
        if code.startswith("SQLITE_BUSY"):
            return cls.LOCKED
        return cls.DISK_FULL if code == "SQLITE_FULL" else cls.DISK_FAULT


@dataclass(frozen=True, slots=True)
class Outage:
    cause: Cause
    began: float
    """By the monotonic clock."""

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began

    @property
    def since(self) -> datetime:
        return timezone.now() - timedelta(seconds=self.seconds)


_current: Outage | None = None


def current() -> Outage | None:
    return _current


def begin(cause: Cause, began: float) -> None:
    """One that has begun already keeps its start."""
    global _current
    before, _current = _current, Outage(cause, min(began, _current.began) if _current else began)
    if not before or before.cause != cause:
        live.announce("alarms")


def end() -> None:
    global _current
    _current = None
    live.announce("alarms")
