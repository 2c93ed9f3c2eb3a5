"""From a message that fits a rule to an incident, and to its unit's alarm."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from kopis.centre.callout import actions as callout
from kopis.centre.callout import reports, summonses
from kopis.centre.config import ContactLink
from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.core.errors import Refused
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.desks import actions as desks
from kopis.centre.desks.models import Work
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident
from kopis.centre.messaging import actions as messaging
from kopis.centre.messaging.actions.links import require_charge
from kopis.centre.messaging.actions.reading import record
from kopis.centre.messaging.models import IncomingMessage, Medium
from kopis.centre.messaging.queries import link_named
from kopis.centre.places.home import home
from kopis.centre.runtime import deadlines
from kopis.centre.runtime.models import Lane
from kopis.centre.triggers import reading
from kopis.centre.triggers.models import Firing, Trigger
from kopis.centre.units.models import Status, Unit, Vehicle
from kopis.centre.web.kinds import KIND, Kind

_REPEAT_WITHIN = timedelta(minutes=10)
_STALE_AFTER = timedelta(minutes=30)
# With nobody at the console, a vehicle stays on its last incident until its crew says otherwise.
_FORGOTTEN_IF_CALLED, _FORGOTTEN = timedelta(minutes=30), timedelta(hours=12)


@transaction.atomic
def save(trigger: Trigger, by: Actor) -> None:
    require_charge(by)
    trigger.save()
    journal.record("trigger.saved", by, rule=trigger.name)
    live.publish("triggers")


@transaction.atomic
def remove(trigger: Trigger, by: Actor) -> None:
    require_charge(by)
    journal.record("trigger.removed", by, rule=trigger.name)
    trigger.delete()
    live.publish("triggers")


@messaging.rules
def _take(message: IncomingMessage) -> Incident | None:
    """The first rule that fits. Nothing else can pass for a contact by taking its name as a sender."""
    is_impostor = message.medium != Medium.CONTACT and isinstance(link_named(message.sender), ContactLink)
    for trigger in Trigger.objects.select_related("type__parent", "unit") if not is_impostor else ():
        read = reading.of_a_panel if message.medium == Medium.CONTACT else reading.details_of
        if reading.allows(trigger, message.sender) and (details := read(trigger, message.text)):
            return _repeated_by(message) or _open(trigger, message, details)
    return None


def _repeated_by(message: IncomingMessage) -> Incident | None:
    """Once its crew is home, the same words are a new alarm: a fire panel has no others."""
    alike = IncomingMessage.objects.filter(
        fate=IncomingMessage.Fate.RULE, text=message.text, incident__closed_at=None
    )
    earlier = alike.filter(received_at__gt=timezone.now() - _REPEAT_WITHIN).last()
    if not (earlier and (incident := earlier.incident)):
        return None
    if incident.assignments.exists() and not incident.assignments.filter(released_at=None).exists():
        return None
    record(message, incident)
    return incident


def _open(trigger: Trigger, message: IncomingMessage, details: incidents.Details) -> Incident:
    lock(Lock.DESKS)
    own = trigger.unit or home()
    incident = incidents.open_incident(Incident.Source.MESSAGE, details, CENTRE, own.region if own else "")
    record(message, incident)
    journal.record("trigger.matched", CENTRE, incident, rule=trigger.name)
    if (delay := timezone.now() - (message.sent_at or message.received_at)) > _STALE_AFTER:
        facts: dict[str, Any] = {"rule": trigger.name, "minutes": delay // timedelta(minutes=1)}
        journal.record("trigger.stale", CENTRE, incident, **facts)
        alarms.notify("trigger.stale", incident.pk, region=incident.region, **facts)
        messaging.forward(message)
    else:
        incidents.save_unattended(incident)
        if trigger.unit:
            _call_out.start(
                Firing.objects.create(message=message, incident=incident, unit=trigger.unit).pk, 0
            )
    # Nobody sits at a small centre's console, and its crew has the alarm.
    if KIND.get() == Kind.REGION or not (incident.saved_at and trigger.unit):
        _enqueue.start(incident.pk, 0)
    return incident


@deadlines.timer("triggers.enqueue")
def _enqueue(incident_id: int) -> None:
    lock(Lock.DESKS)
    for incident in Incident.objects.filter(pk=incident_id, closed_at=None, work=None):
        kind = Work.Kind.INCIDENT if incident.saved_at else Work.Kind.MESSAGE
        desks.enqueue_incident(kind, incident.where or incident.title, incident)
        desks.offer_waiting()


def note_closed(incident: Incident) -> None:
    for kind in ("trigger.busy", "trigger.stale"):
        alarms.clear(kind, incident.pk)


@deadlines.timer("triggers.call_out", Lane.CALL_OUT)
def _call_out(key: int) -> None:
    """Apart from the reading, since the lock of the units comes before the queue's."""
    lock(Lock.UNITS)
    for firing in Firing.objects.filter(pk=key):
        if vehicle := _forgotten_of(firing.unit):
            reports.set_vehicle(vehicle, Status.READY, CENTRE)
            _call_out.start(key, 0)
            return
        try:
            with transaction.atomic():
                callout.call_out([firing.unit], firing.incident, CENTRE)
        except Refused as refusal:
            if not firing.incident.closed_at:
                _text_anyway(firing, str(refusal))
                _enqueue.start(firing.incident_id, 0)
        firing.delete()


def _forgotten_of(unit: Unit) -> Vehicle | None:
    now = timezone.now()
    for vehicle in unit.vehicles.filter(assignments__released_at=None, assignments__isnull=False):
        if vehicle.status_at < now - (
            _FORGOTTEN_IF_CALLED if vehicle.status == Status.CALLED else _FORGOTTEN
        ):
            return vehicle
    return None


def _text_anyway(firing: Firing, cause: str) -> None:
    unit, incident = firing.unit, firing.incident
    with translation.override(settings.LANGUAGE_CODE):
        text = " / ".join(
            filter(None, [_("ANOTHER ALARM"), incident.title, incident.where, incident.unit_words])
        )
    messaging.send(
        [one for member in unit.members.all() for one in summonses.messages_to(member, text, incident)]
    )
    journal.record("trigger.busy", CENTRE, incident, unit=unit.name, cause=cause)
    alarms.notify("trigger.busy", incident.pk, region=unit.region, unit=unit.name, cause=cause)
