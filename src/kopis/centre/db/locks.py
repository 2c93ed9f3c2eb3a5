"""The centre's locks. A transaction takes them in the order of `Lock`, so no two wait for each other."""

import logging
import zlib
from enum import Enum

from django.conf import settings
from django.db import connection
from django.db.models import Model

log = logging.getLogger(__name__)


class Lock(Enum):
    """Nodes of different releases know a lock by its value. In brackets is the key that it may have."""

    DEADLINES = "deadlines"  # (lane)
    IMPORT = "import"  # (kind)
    PARAMETERS = "parameters"
    PLACES = "places"
    SIREN_REGISTERS = "warning registers"
    APPROVALS = "approvals"
    RADIO_PERMITS = "radio permits"
    RADIO_LOGS = "radio logs"
    RECORDINGS = "recordings"  # (channel)
    SMS_INBOX = "sms inbox"  # (priority)
    RAILWAY = "railway"
    CAP = "cap"
    UNITS = "units"
    DESKS = "desks"
    INCIDENT = "incident"  # its row
    ORDERS = "warning"
    MASTERS = "warning masters"
    DEVICES = "warning devices"  # (network)
    WARNING_CENTRES = "warning centres"
    JOURNAL = "journal"


_RANKS = {name: rank for rank, name in enumerate(Lock)}


class OutOfOrder(AssertionError):
    """A transaction asked for a lock that ranks before one that it holds."""


class HoldsLocks:
    """For a database backend: the locks of its open transaction."""

    held_locks: frozenset[Lock] = frozenset()

    def set_autocommit(self, *args: bool, **options: bool) -> None:
        """Django calls this as a transaction begins, and again once it has ended."""
        self.held_locks = frozenset()
        super().set_autocommit(*args, **options)  # type: ignore[misc]


def lock(name: Lock, key: object = "") -> None:
    """Waits until no other transaction, on any node, holds it; then holds it to the end of this one.

    On SQLite every transaction is alone already, and only the order is checked.
    """
    _check_order(name)
    if connection.vendor == "postgresql":
        whole = name.value if key == "" else f"{name.value} {key}"
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [zlib.crc32(whole.encode())])


def lock_all() -> None:
    """For a transaction that runs several actions, which may want them in any order."""
    for name in Lock:
        lock(name)


def lock_row(name: Lock, row: Model) -> None:
    """Locks one row, and reads it afresh."""
    _check_order(name)
    row.refresh_from_db(from_queryset=type(row)._default_manager.select_for_update())


def _check_order(name: Lock) -> None:
    """A centre logs the fault and goes on, since PostgreSQL ends a deadlock and the action is tried again."""
    held: frozenset[Lock] = connection.held_locks  # type: ignore[attr-defined]
    if name in held:
        return
    connection.held_locks = held | {name}  # type: ignore[attr-defined]
    try:
        if later := sorted(other.name for other in held if _RANKS[other] > _RANKS[name]):
            raise OutOfOrder(f"{name.name} is taken after {', '.join(later)}")
    except OutOfOrder as fault:
        if settings.LOCK_ORDER_IS_FATAL:
            raise
        log.exception("%s", fault, stack_info=True)
