"""Which vehicle a radio's report is about."""

from typing import Any

from kopis.centre.core import journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.db import live
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.actions.trips import MOVES
from kopis.centre.incidents.queries import incident_of
from kopis.centre.radio.models import Heard
from kopis.centre.units.models import Radio, Unit, Vehicle
from kopis.protocols.ars import Activity, RadioKind


def take_report(heard: Heard, radio: Radio | None, activity: Activity) -> Vehicle | None:
    """Returns the vehicle that may have moved."""
    by, is_news = heard.entered_by or CENTRE, not radio or activity != radio.activity
    if radio and is_news and activity is not Activity.LOCAL:
        Radio.objects.filter(pk=radio.pk).update(activity=activity, activity_at=heard.at)
        live.publish("units")
    if not heard.unit:
        return None
    vehicle = heard.vehicle or _spoken_for(heard.unit, activity)
    if not vehicle or activity not in MOVES:
        if is_news:
            about = incident_of(heard.unit_id, heard.vehicle_id) or heard.unit
            facts: dict[str, Any] = {
                "unit": heard.unit.name,
                "activity": activity,
                "call_sign": heard.call_sign or "—",
            }
            journal.record("radio.reported", by, about, **facts)
        return None
    if heard.vehicle:
        Vehicle.objects.filter(pk=vehicle.pk).update(reported_at=heard.at)
    elif activity is Activity.AT_BASE and heard.radio_kind != RadioKind.VEHICLE:
        activity = Activity.READY  # only a vehicle radio has that status (annex 5)
    incidents.take_report(vehicle, activity, heard.call_sign, by, heard.at)
    return vehicle


def _spoken_for(unit: Unit, activity: Activity) -> Vehicle | None:
    """A radio that is in no vehicle speaks for the only one that can be meant.

    A commander may leave before the crew does, so only a vehicle that has said nothing goes home with them.
    """
    vehicles = unit.vehicles.all()
    sent = vehicles.filter(assignments__isnull=False, assignments__released_at=None)
    if len(meant := sent or vehicles.filter(is_out=True) or vehicles.filter(is_stand_in=True)) != 1:
        return None
    vehicle, trip = meant[0], meant[0].assignments.order_by("id").last()
    has_spoken = vehicle.reported_at and (not trip or vehicle.reported_at >= trip.assigned_at)
    is_going_out = bool(sent) and activity in (Activity.ON_THE_WAY, Activity.ON_SCENE)
    return vehicle if not has_spoken or (is_going_out and not (trip and trip.has_arrived)) else None
