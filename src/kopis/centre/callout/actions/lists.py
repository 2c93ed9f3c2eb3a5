"""A vehicle's list of incidents, which it works through one after another."""

from collections.abc import Iterable

from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.callout.actions.following import send_to_next
from kopis.centre.core import journal
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.core.subjects import subject_of
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.desks import actions as desks
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.actions.assignments import hold, note_changed
from kopis.centre.incidents.models import Booking, Incident
from kopis.centre.units.models import Status, Vehicle
from kopis.geo.distance import kilometres

LONGEST_LIST = 50


@transaction.atomic
def book(vehicle: Vehicle, wanted: Iterable[Incident], by: User) -> None:
    """At the end of its list: by priority, and then the nearest next. A free vehicle leaves at once."""
    current = hold(vehicle)
    require(by, "unit.call_out", vehicle.unit.territory)
    if vehicle.state == Status.UNAVAILABLE:
        raise Refused(_("{unit} is out of service.").format(unit=vehicle.label))
    listed = list(vehicle.bookings.select_related("incident"))
    route = [*([current.incident] if current else []), *(booking.incident for booking in listed)]
    fresh = sorted(set(wanted) - set(route), key=lambda incident: incident.pk)
    if len(listed) + len(fresh) > LONGEST_LIST:
        raise Refused(_("A vehicle's list holds {most} incidents at most.").format(most=LONGEST_LIST))
    for incident in fresh:
        desks.note_called_out(incident, by)
    for incident in fresh:
        incidents.hold_open(incident, "unit.call_out", by)
    here, order = (
        (route[-1].position if route else None) or vehicle.unit.position,
        listed[-1].order if listed else 0,
    )
    while fresh:
        fresh.remove(incident := _next_of(fresh, here))
        here, order = incident.position or here, order + 1
        Booking.objects.create(vehicle=vehicle, incident=incident, order=order, author=by)
        journal.record("unit.booked", by, incident, unit=vehicle.label)
        note_changed(incident)
    live.publish("units", subject_of(vehicle.unit))
    send_to_next(vehicle, by)


@transaction.atomic
def unbook(booking: Booking, by: User) -> None:
    lock(Lock.UNITS)
    require(by, "unit.call_out", booking.vehicle.unit.territory)
    for still_there in Booking.objects.filter(pk=booking.pk):
        incidents.unbook(still_there, by)


@transaction.atomic
def reorder(booking: Booking, by: User) -> None:
    """It becomes the vehicle's next."""
    lock(Lock.UNITS)
    require(by, "unit.call_out", booking.vehicle.unit.territory)
    listed = sorted(booking.vehicle.bookings.all(), key=lambda other: other != booking)
    for order, one in enumerate(listed, 1):
        Booking.objects.filter(pk=one.pk).update(order=order)
    live.publish("units")


def _next_of(waiting: list[Incident], here: tuple[float, float]) -> Incident:
    return min(waiting, key=lambda one: (one.priority, float(kilometres(*here, *(one.position or here)))))
