"""Faults of devices. All of one kind in a region are one alarm, so a blackout is not seven hundred."""

from collections.abc import Iterable, Mapping
from datetime import timedelta

from django.utils import timezone

from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.models import Alarm
from kopis.centre.db import live
from kopis.centre.warning.actions.orders import outcome
from kopis.centre.warning.models import Device, Fault

_ALARM = "device.faults"
_NAMED = 3
# A fault that joins an alarm acknowledged longer ago than this is news again.
_SEEN_FOR = timedelta(minutes=10)


def note(device: Device, findings: Mapping[str, bool]) -> None:
    """Kinds of fault that `findings` does not name stay as they are."""
    _change(device, findings, "device.mended")


def forget(device: Device, kinds: Iterable[str]) -> None:
    """The device no longer tells of these, which does not mean that they are mended."""
    _change(device, dict.fromkeys(kinds, False), "device.fault_unknown")


def _change(device: Device, findings: Mapping[str, bool], ending: str) -> None:
    before = set(device.faults.values_list("kind", flat=True))
    changes = {kind: present for kind, present in findings.items() if present != (kind in before)}
    for kind, present in changes.items():
        if present:
            Fault.objects.get_or_create(device=device, kind=kind)
        else:
            device.faults.filter(kind=kind).delete()
        journal.record("device.fault" if present else ending, CENTRE, device, name=device.name, fault=kind)
        _regroup(device.region, kind, is_news=present and not device.out_of_service)
    if changes.get(Fault.Kind.MAINS):
        outcome.doubt_motors()
    if changes:
        device.faulty = device.faults.filter(kind__in=Fault.DISABLING).exists()
        device.save(update_fields=["faulty"])
        live.publish("devices")


def _regroup(region: str, kind: str, *, is_news: bool) -> None:
    faulty = Fault.objects.filter(kind=kind, device__region=region, device__out_of_service=False)
    key, count = f"{region}:{kind}", faulty.count()
    long_seen = Alarm.objects.filter(
        kind=_ALARM, key=key, cleared_at=None, acknowledged_at__lt=timezone.now() - _SEEN_FOR
    )
    if not count or (is_news and long_seen.exists()):
        alarms.clear(_ALARM, key)
    if count:
        names = [*faulty.order_by("-id").values_list("device__name", flat=True)[:_NAMED], "…"][
            : min(count, _NAMED + 1)
        ]
        alarms.begin(
            _ALARM, key, region=region, where=region, fault=kind, count=count, names="; ".join(names)
        )
