"""The probe's way through the centre: a deadline, then a parcel, as a reply or a warning goes."""

import zlib
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from kopis.centre.core import alarms
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.models import Alarm, JournalEntry
from kopis.centre.db import live
from kopis.centre.runtime import deadlines, link_health
from kopis.centre.runtime.models import Lane, Parcel
from kopis.centre.sms import actions as sms
from kopis.centre.sms.models import Arrival, Message

TEXT = "Kopis: test spojeni / link test"


def route() -> str:
    return f"probe:{_own_key()}"


@transaction.atomic
def launch() -> None:
    _relay.start(_own_key(), 0)


@deadlines.timer("operations.probe")
def _relay(key: int) -> None:
    """Any node may do this step; the parcel goes back to the one that began."""
    Parcel.objects.get_or_create(route=f"probe:{key}", defaults={"lane": Lane.ROUTINE, "subject": "probe:0"})
    live.publish(f"_outbox:probe:{key}")


def stuck_stage(patience: timedelta) -> str | None:
    """The first queue in which something has waited too long."""
    long_ago = timezone.now() - patience
    if Arrival.objects.filter(priority__isnull=False, received_at__lt=long_ago).exists():
        return "inbox"
    if JournalEntry.objects.filter(position=None, at__lt=long_ago).exists():
        return "journal"
    return None


def note(failed_stage: str | None) -> None:
    name = link_health.node_name()
    if failed_stage:
        alarms.begin("node.probe_failed", name, node=name, stage=failed_stage)
    elif Alarm.objects.filter(kind="node.probe_failed", key=name, cleared_at=None).exists():
        alarms.clear("node.probe_failed", name)


def send_text(number: str) -> int:
    return sms.notify(number, TEXT, CENTRE).pk


def is_delivered(message_id: int) -> bool:
    return Message.objects.filter(pk=message_id, state=Message.State.DELIVERED).exists()


def note_text(message_id: int | None, *, has_arrived: bool) -> None:
    if has_arrived:
        alarms.clear("node.probe_text_lost")
        return
    alarms.begin("node.probe_text_lost")
    for message in Message.objects.filter(pk=message_id or 0):
        sms.withdraw(message)


def _own_key() -> int:
    return zlib.crc32(link_health.node_name().encode())
