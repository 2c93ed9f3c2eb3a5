"""Putting incidents in order on a busy night: levels, postponing, and parent events."""

from collections.abc import Iterable
from dataclasses import replace

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.incidents import progress
from kopis.centre.incidents.actions.incidents import Details, amend, announce, hold_open
from kopis.centre.incidents.models import Incident, ParentEvent, Priority

LONGEST_NAME = 100


@transaction.atomic
def raise_level(incident: Incident, seen: str, by: User) -> None:
    """One step above the level that the dispatcher has `seen`, so two who raise it at once raise it once."""
    hold_open(incident, "unit.call_out", by)
    levels = Incident.Level.values
    if seen not in levels[:-1]:
        raise Refused(_("There is no higher level."))
    if levels.index(incident.level) <= levels.index(seen):
        level = levels[levels.index(seen) + 1]
        amend(incident, replace(Details.of(incident), level=level), by)


@transaction.atomic
def set_postponed(incident: Incident, is_postponed: bool, by: User) -> None:
    """It lasts until a vehicle is sent, or the incident becomes urgent."""
    lock(Lock.UNITS)
    hold_open(incident, "unit.call_out", by)
    require(by, "unit.call_out", incident.territory)
    if is_postponed == incident.is_postponed:
        return
    if is_postponed and incident.priority == Priority.URGENT:
        raise Refused(_("An urgent incident can't be postponed."))
    if is_postponed and not (incident.saved_at and progress.of(incident).state is progress.State.WAITING):
        raise Refused(_("Only a saved incident that waits for a vehicle can be postponed."))
    incident.is_postponed = is_postponed
    incident.save(update_fields=["is_postponed"])
    journal.record("incident.postponed" if is_postponed else "incident.resumed", by, incident)
    announce(incident)


@transaction.atomic
def begin_event(name: str, region: str, by: User) -> ParentEvent:
    """A running one of that name is the same."""
    event = ParentEvent(name=" ".join(name.split()), region=region)
    require(by, "incident.edit", event.territory)
    if not 0 < len(event.name) <= LONGEST_NAME:
        raise Refused(_("The text must have {low} to {high} characters.").format(low=1, high=LONGEST_NAME))
    lock(Lock.DESKS)
    if running := ParentEvent.objects.filter(name=event.name, region=region, ended_at=None).first():
        return running
    event.save()
    journal.record("event.begun", by, event, name=event.name)
    live.publish("events")
    return event


@transaction.atomic
def end_event(event: ParentEvent, by: User) -> None:
    """Its incidents stay as they are, and no new one joins it."""
    require(by, "incident.edit", event.territory)
    if ParentEvent.objects.filter(pk=event.pk, ended_at=None).update(ended_at=timezone.now()):
        journal.record("event.ended", by, event, name=event.name)
        live.publish("events")


@transaction.atomic
def put_under(incidents: Iterable[Incident], event: ParentEvent | None, by: User) -> None:
    require(by, "incident.edit", event.territory if event else [])
    for incident in sorted(incidents, key=lambda incident: incident.pk):
        hold_open(incident, "incident.edit", by)
        if incident.parent != event:
            incident.parent = event
            incident.save(update_fields=["parent"])
            journal.record("incident.put_under", by, incident, name=event.name if event else "—")
            announce(incident)
