"""Sensor readings. A crossed limit is work for a dispatcher."""

import math
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.models import User
from kopis.centre.desks import actions as desks
from kopis.centre.desks.models import Work
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident
from kopis.centre.warning.actions.devices import faults
from kopis.centre.warning.models import Crossing, Device, Fault, Reading
from kopis.protocols.jsvv import SensorReading, SensorState

KEPT_FOR = timedelta(days=400)
_DANGERS = {
    SensorState.ABOVE_WARNING: SensorState.ABOVE_DANGER,
    SensorState.BELOW_WARNING: SensorState.BELOW_DANGER,
}


def note(device: Device, told: SensorReading) -> None:
    if told.state is SensorState.MEASURING:
        return
    series, now = device.readings.filter(sensor=told.sensor), timezone.now()
    before = (
        series.exclude(state=SensorState.FAULTY)
        .order_by("-at", "-id")
        .values_list("state", flat=True)
        .first()
    )
    is_number = (
        not isinstance(told.value, bytes)
        and math.isfinite(told.value)
        and told.state is not SensorState.FAULTY
    )
    reading = Reading.objects.create(
        device=device,
        sensor=told.sensor,
        at=now,
        value=float(told.value) if is_number else None,
        unit=told.unit.replace("\0", "")[:8],
        state=told.state,
    )
    series.filter(at__lt=now - KEPT_FOR).delete()
    if told.sensor > device.sensors:
        device.sensors = told.sensor
        device.save(update_fields=["sensors"])
    faults.note(device, {Fault.Kind.SENSOR: any(r.state == SensorState.FAULTY for r in latest(device))})
    if told.state is SensorState.FAULTY or told.state == (before or SensorState.NORMAL):
        return
    facts: dict[str, Any] = {
        "name": device.name,
        "sensor": told.sensor,
        "reading": str(reading),
        "state": told.state.value,
    }
    journal.record("device.crossed", CENTRE, device, **facts)
    if reading.is_past_a_limit and (
        before is None or before != _DANGERS.get(told.state)
    ):  # not on its way back
        _give_work(device, reading)


def latest(device: Device) -> list[Reading]:
    series = (device.readings.filter(sensor=sensor) for sensor in range(1, device.sensors + 1))
    return [reading for each in series if (reading := each.order_by("-at", "-id").first())]


@transaction.atomic
def open_incident(crossing: Crossing, by: User) -> Incident:
    """Ends the work too: the incident goes on from here."""
    desks.finish(crossing.work, by)
    device = crossing.device
    details = incidents.Details(
        description=crossing.work.title, latitude=device.latitude, longitude=device.longitude
    )
    incident = incidents.open_incident(Incident.Source.MANUAL, details, by)
    incidents.attach(incident, crossing.work)
    return incident


def _give_work(device: Device, reading: Reading) -> None:
    title = _("{name}: {reading}, {state}").format(
        name=device, reading=reading, state=reading.get_state_display()
    )
    waiting = Crossing.objects.filter(
        device=device, sensor=reading.sensor, work__state__in=[Work.State.WAITING, Work.State.OFFERED]
    )
    if crossing := waiting.first():
        Work.objects.filter(pk=crossing.work_id).update(title=title[:200])
        desks.place(crossing.work, device)
        return
    work = desks.enqueue("sensor", title[:200], device.region)
    desks.place(work, device)
    where = {"region": device.region, "municipality": device.municipality}
    Crossing.objects.create(device=device, sensor=reading.sensor, work=work, **where)
    desks.offer_soon(work)
