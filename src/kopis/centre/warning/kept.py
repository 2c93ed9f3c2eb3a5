"""The STOPs that this node has been given and could not store yet.

They are held in memory, and in a file whose room is taken beforehand, so that a full disk has some for them.
"""

import os
import threading
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from pathlib import Path

from django.conf import settings
from django.db.models import Q
from django.utils.text import slugify
from django.utils.translation import gettext_lazy as _
from pydantic import BaseModel, TypeAdapter, ValidationError

from kopis._tolerance import tolerated
from kopis.centre.core.models import User
from kopis.centre.core.outage import Cause
from kopis.centre.db import live
from kopis.centre.warning.models import PublicWarning, Purpose, Transmission
from kopis.centre.warning.planning.plan import Batch
from kopis.centre.warning.request import Request
from kopis.protocols.jsvv import STOP, Layer, Order
from kopis.protocols.jsvv.service import KeyPair

TOPIC = "_kept_stops"
_FILE_BYTES = 2**19  # a STOP for the whole country takes a tenth


class Wish(BaseModel):
    """What a person wants stopped: one `warning`, or else whatever sounds where the `request` says."""

    warning: int | None = None
    reset: bool = False
    request: Request = Request()
    key: str = ""
    incident: int | None = None
    with_phones: bool = False
    """Also the warnings there that have no device."""


class Record(BaseModel):
    """A wish, and what it concerned when it was given."""

    wish: Wish
    author: int
    at: datetime
    cause: Cause
    devices: set[int]
    orders: set[int]
    # By keys, since the clock may be set before it is stored.
    last_order: int
    unreleased: set[int]

    @property
    def is_older(self) -> Q:
        """Of the orders that had been released."""
        return Q(pk__lte=self.last_order) & ~Q(pk__in=self.unreleased)


@dataclass(frozen=True, slots=True)
class Stopped:
    order: PublicWarning | None
    """The STOP itself, if any device needed one."""
    without_devices: list[PublicWarning] = field(default_factory=list)


class OnAir(StrEnum):
    SENT = "sent"
    SENDING = "sending"
    PARTLY = "partly"
    NOT_SENT = "not-sent"


_ON_AIR = {
    OnAir.SENT: _("STOP has gone on the air. Devices: {all}."),
    OnAir.SENDING: _("STOP is going on the air. Devices so far: {called} of {all}."),
    OnAir.PARTLY: _("STOP has gone on the air only in part. Devices: {called} of {all}."),
    OnAir.NOT_SENT: _("STOP has NOT gone on the air, so what sounds goes on."),
}


@dataclass(eq=False)
class Share:
    """What is left to send on one layer of one network. It holds all that a master would have to read."""

    last_on_duty: str
    origin: tuple[int, int]
    batches: deque[tuple[Batch, list[KeyPair]]] = field(default_factory=deque)
    is_taken: bool = False


@dataclass(eq=False)
class KeptStop:
    record: Record
    by: User | None = None
    """As they were when they gave it. Missing after a restart."""
    order: Order = STOP
    shares: dict[tuple[str, Layer], Share] = field(default_factory=dict)
    called: frozenset[int] = frozenset()
    is_on_disk: bool = False
    outcome: Stopped | Exception | None = None
    settled: threading.Event = field(default_factory=threading.Event)

    @property
    def on_air(self) -> OnAir:
        if self.called and self.called >= self.record.devices:
            return OnAir.SENT
        if any(share.is_taken for share in self.shares.values()):
            return OnAir.SENDING
        return OnAir.PARTLY if self.called else OnAir.NOT_SENT

    def __str__(self) -> str:
        """What has become of it so far, for whoever gave it."""
        sentences = [
            _("STOP is not stored yet: {cause}. This node holds the warning back and keeps trying."),
            _ON_AIR[self.on_air] if self.record.devices else "",
            "" if self.is_on_disk else _("If this node is restarted first, give STOP again."),
        ]
        facts = {
            "cause": self.record.cause.label,
            "called": len(self.called),
            "all": len(self.record.devices),
        }
        return " ".join(sentence.format(**facts) for sentence in sentences if sentence)


_RECORDS = TypeAdapter(list[Record])
_guard = threading.Lock()
_stops: tuple[KeptStop, ...] = ()


def stops() -> tuple[KeptStop, ...]:
    return _stops


def holds(transmission: Transmission) -> bool:
    """Whether it must wait until a STOP has been stored, which may cancel it."""
    return transmission.warning.purpose != Purpose.STOP and any(
        transmission.warning_id in stop.record.orders
        or not stop.record.devices.isdisjoint(transmission.devices)
        for stop in _stops
    )


def add(stop: KeptStop) -> None:
    with _guard:
        _replace([*_stops, stop])


def settle(stop: KeptStop, outcome: Stopped | Exception) -> None:
    with _guard:
        _replace(other for other in _stops if other is not stop)
    stop.outcome = outcome
    stop.settled.set()


def recover() -> None:
    """As a node starts, before its masters do."""
    global _stops
    with tolerated("reading the kept STOPs", OSError, ValidationError):
        if _path().exists():
            records = _RECORDS.validate_json(_path().read_bytes().partition(b"\n")[0] or b"[]")
            _stops = tuple(KeptStop(record, is_on_disk=True) for record in records)
    with tolerated("making room for kept STOPs", OSError):
        if not _path().exists() or _path().stat().st_size < _FILE_BYTES:
            _write(room=_FILE_BYTES)


def announce() -> None:
    live.announce(TOPIC, "warnings")


def _replace(new: Iterable[KeptStop]) -> None:
    global _stops
    _stops = tuple(new)
    announce()
    with tolerated("writing the kept STOPs", OSError):
        _write()
        for stop in _stops:
            stop.is_on_disk = True


def _write(room: int = 0) -> None:
    """In place, since a new file would need new room. Only its first line counts."""
    line = _RECORDS.dump_json([stop.record for stop in _stops], exclude_defaults=True) + b"\n"
    with os.fdopen(os.open(_path(), os.O_WRONLY | os.O_CREAT, 0o600), "wb") as file:
        file.write(line.ljust(room))
        file.flush()
        os.fsync(file.fileno())


def _path() -> Path:
    return Path(settings.KOPIS.data_dir, f"kept-stops-{slugify(settings.KOPIS.name)}")
