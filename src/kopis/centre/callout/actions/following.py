"""A call-out follows its vehicles: it begins when they are sent, and ends once none is awaited."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from kopis.centre.callout import alerts, handover, summonses
from kopis.centre.callout.actions import crews
from kopis.centre.callout.means import means_for
from kopis.centre.callout.models import TO_MEMBERS, CallOut
from kopis.centre.callout.parameters import CREW_SECONDS
from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.core.models import User
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents import progress
from kopis.centre.incidents.models import Assignment, Booking
from kopis.centre.runtime import deadlines
from kopis.centre.runtime.models import Lane
from kopis.centre.units.models import Category, Vehicle
from kopis.centre.units.parameters import TURNOUT_MINUTES
from kopis.centre.units.queries import turnout_minutes


def send(assignments: Sequence[Assignment], author: User | None, by: Actor) -> list[CallOut]:
    """The vehicles at one base share one alarm. Each that is on the road gets its own."""
    groups = defaultdict(list)
    for one in assignments:
        if not one.call_outs.exists() and not one.has_turned_out:
            groups[one.unit_id, None if one.is_from_base else one.pk].append(one)
    for group in groups.values():
        _start(group, author, by)
    return list(CallOut.objects.filter(assignments__in=assignments).distinct().order_by("id"))


def follow_unit(unit_id: int) -> None:
    """After any change to its vehicles. One that is on its way has heard its alarm, confirmed or not."""
    if calls := list(CallOut.objects.filter(unit=unit_id, ended_at=None)):
        alerts.lock_for([unit_id])
    for call in calls:
        has_turned_out = any(one.has_turned_out for one in call.assignments.all())
        if is_news := has_turned_out and not call.turned_out_at:
            call.turned_out_at = timezone.now()
        if not call.awaited:
            call.ended_at = timezone.now()
            _late.cancel(call.pk)
            alarms.clear("callout.late", call.pk)
        if is_news or call.ended_at:
            call.save(update_fields=["turned_out_at", "ended_at"])
            alarms.clear("callout.no_means", call.pk)
            for alert in call.alerts.all():
                alerts.stop(alert, withdraw=not has_turned_out)
            crews.note_not_short(call)
            if not has_turned_out:
                summonses.recall(call)
            handover.hand_over(call)
    booked = Booking.objects.filter(vehicle__unit=unit_id, vehicle__status__in=Vehicle.FREE)
    for vehicle_id in set(booked.values_list("vehicle", flat=True)):
        _next_is_due.start(vehicle_id, 0)


def send_to_next(vehicle: Vehicle, by: Actor) -> None:
    """To the first incident on its list that still needs it, if the vehicle is free."""
    lock(Lock.UNITS)
    vehicle.refresh_from_db()
    for booking in vehicle.bookings.all() if vehicle.state in Vehicle.FREE else ():
        if progress.of(booking.incident).state is not progress.State.OVER:
            send([incidents.assign(vehicle, booking.incident, by)], booking.author, by)
            return
        incidents.unbook(booking, CENTRE)


@deadlines.timer("callout.next", Lane.CALL_OUT)
def _next_is_due(vehicle_id: int) -> None:
    """In a transaction of its own: the one that has freed the vehicle may hold later locks."""
    for vehicle in Vehicle.objects.filter(pk=vehicle_id):
        send_to_next(vehicle, CENTRE)


@transaction.atomic
def _start(assignments: list[Assignment], author: User | None, by: Actor) -> None:
    incident, unit, is_from_base = assignments[0].incident, assignments[0].unit, assignments[0].is_from_base
    minutes = turnout_minutes(unit) if is_from_base else TURNOUT_MINUTES[Category.REGIONAL].get(unit.region)
    due_at = timezone.now() + timedelta(minutes=minutes)
    call = CallOut.objects.create(incident=incident, unit=unit, author=author, turn_out_by=due_at)
    call.assignments.set(assignments)
    journal.record("callout.ordered", by, incident, unit=call.label)
    _late.set(call.pk, due_at)
    if not (all_means := means_for(call)):
        journal.record("callout.no_means", CENTRE, incident, unit=call.label)
        alarms.notify("callout.no_means", call.pk, region=unit.region, unit=call.label)
    for means in all_means:
        alerts.start(call, means, by)
    if set(TO_MEMBERS) & set(all_means):
        crews.crew_is_due.start(call.pk, CREW_SECONDS.get(unit.region))
    handover.hand_over(call)


@deadlines.timer("callout.late", Lane.CALL_OUT)
def _late(call_out_id: int) -> None:
    lock(Lock.UNITS)
    for call in CallOut.objects.filter(pk=call_out_id, ended_at=None):
        call.is_late = True
        call.save(update_fields=["is_late"])
        name = "; ".join(one.vehicle.label for one in call.awaited) if call.turned_out_at else call.unit.name
        journal.record("callout.late", CENTRE, call.incident, unit=name)
        alarms.notify("callout.late", call.pk, region=call.unit.region, unit=name)
        live.publish("units")
