"""The centre's locks. A transaction takes them in the order of `Lock`, so no two wait for each other."""

import logging
import zlib
from collections.abc import Collection
from enum import Enum
from typing import cast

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
    RESIDENTS = "residents"
    RAILWAY = "railway"
    CAP = "cap"
    UNITS = "units"
    CALL = "call"  # (the telephone system, and its id of the call)
    NUMBER = "number"  # (a phone's number), by `lock_numbers`
    DESKS = "desks"
    INCIDENT = "incident"  # its row
    ORDERS = "warning"
    MASTERS = "warning masters"
    DEVICES = "warning devices"  # (network)
    WARNING_CENTRES = "warning centres"
    LEG = "leg"  # its row
    JOURNAL = "journal"


_RANKS = {name: rank for rank, name in enumerate(Lock)}
_TRY_EACH = "SELECT key FROM unnest(%s::bigint[]) key WHERE pg_try_advisory_xact_lock(key)"
_WAIT_FOR_EACH = "SELECT pg_advisory_xact_lock(key) FROM unnest(%s::bigint[]) key"


class OutOfOrder(AssertionError):
    """A transaction asked for a lock that ranks before one that it holds."""


class HoldsLocks:
    """For a database backend: the locks of its open transaction."""

    held_locks: frozenset[Lock] = frozenset()
    held_numbers: frozenset[str] = frozenset()

    def forget_locks(self) -> None:
        self.held_locks, self.held_numbers = frozenset(), frozenset()

    def set_autocommit(self, *args: bool, **options: bool) -> None:
        """Django calls this as a transaction begins, and again once it has ended."""
        self.forget_locks()
        super().set_autocommit(*args, **options)  # type: ignore[misc]


def lock(name: Lock, key: object = "") -> None:
    """Waits until no other transaction, on any node, holds it; then holds it to the end of this one.

    On SQLite every transaction is alone already, and only the order is checked.
    """
    _check_order(name)
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_code_of(name, key)])


def lock_if_free(name: Lock) -> bool:
    """It never waits, so it may come in any order."""
    if not _try([_code_of(name, "")]):
        return False
    _backend().held_locks |= {name}
    return True


def lock_numbers(*numbers: str) -> None:
    """A transaction names all its numbers at once, so that every one takes them in the same order."""
    backend = _backend()
    if not (new := set(numbers) - backend.held_numbers):
        return
    if Lock.NUMBER in backend.held_locks:
        _report("a NUMBER is taken after another")
    _check_order(Lock.NUMBER)
    backend.held_numbers |= new
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(_WAIT_FOR_EACH, [sorted(_code_of(Lock.NUMBER, number) for number in new)])


def lock_free_numbers(numbers: Collection[str]) -> set[str]:
    """Takes those that no other transaction holds, without waiting, and returns them."""
    codes = {number: _code_of(Lock.NUMBER, number) for number in numbers}
    taken = _try(list(codes.values()))
    free = {number for number, code in codes.items() if code in taken}
    backend = _backend()
    backend.held_locks |= {Lock.NUMBER}
    backend.held_numbers |= free
    return free


def lock_all() -> None:
    """For a transaction that runs several actions, which may want them in any order."""
    for name in Lock:
        lock(name)


def lock_row(name: Lock, row: Model) -> None:
    """Locks one row, and reads it afresh."""
    _check_order(name)
    row.refresh_from_db(from_queryset=type(row)._default_manager.select_for_update())


def _backend() -> HoldsLocks:
    return cast(HoldsLocks, connection)


def _code_of(name: Lock, key: object) -> int:
    whole = name.value if key == "" else f"{name.value} {key}"
    return zlib.crc32(whole.encode(errors="replace"))


def _try(codes: list[int]) -> set[int]:
    if connection.vendor != "postgresql":
        return set(codes)
    with connection.cursor() as cursor:
        cursor.execute(_TRY_EACH, [codes])
        return {code for (code,) in cursor.fetchall()}


def _check_order(name: Lock) -> None:
    held = _backend().held_locks
    if name in held:
        return
    _backend().held_locks = held | {name}
    if later := sorted(other.name for other in held if _RANKS[other] > _RANKS[name]):
        _report(f"{name.name} is taken after {', '.join(later)}")


def _report(fault: str) -> None:
    """A centre logs the fault and goes on, since PostgreSQL ends a deadlock and the action is tried again."""
    try:
        raise OutOfOrder(fault)
    except OutOfOrder:
        if settings.LOCK_ORDER_IS_FATAL:
            raise
        log.exception("%s", fault, stack_info=True)
