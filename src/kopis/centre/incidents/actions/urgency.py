"""An urgent incident that waits for a vehicle is an alarm."""

from datetime import timedelta

from django.utils import timezone

from kopis.centre.core import alarms
from kopis.centre.db.locks import Lock, lock, lock_row
from kopis.centre.incidents import progress
from kopis.centre.incidents.models import Incident, Priority
from kopis.centre.incidents.parameters import UNSERVED_SECONDS
from kopis.centre.runtime import deadlines
from kopis.centre.runtime.models import Lane

_UNSERVED = "incident.unserved"


def watch_urgent(incident: Incident) -> None:
    """After any change to its priority, its place or its vehicles."""
    is_urgent = incident.priority == Priority.URGENT and incident.saved_at and not incident.closed_at
    known, seconds = progress.of(incident) if is_urgent else None, UNSERVED_SECONDS.get(incident.region)
    if known and known.state is progress.State.WAITING:
        _is_due.set(incident.pk, known.waits_since + timedelta(seconds=seconds))
        return
    _clear(incident)
    if known:  # its last vehicle may be leaving in a transaction that has not seen it become urgent
        _is_due.start(incident.pk, seconds)


def _clear(incident: Incident, but: str = "") -> None:
    for key in set(alarms.keys_of(_UNSERVED, f"{incident.pk} ")) - {but}:
        alarms.clear(_UNSERVED, key)


@deadlines.timer("incidents.unserved", Lane.CALL_OUT)
def _is_due(incident_id: int) -> None:
    lock(Lock.UNITS)
    lock_row(Lock.INCIDENT, incident := Incident.objects.get(pk=incident_id))
    known = progress.of(incident)
    due_at = known.waits_since + timedelta(seconds=UNSERVED_SECONDS.get(incident.region))
    if incident.priority != Priority.URGENT or known.state is not progress.State.WAITING:
        _clear(incident)
        return
    if known.waits_since <= timezone.now() < due_at:  # it begins in the future if the clock was set back
        _is_due.set(incident.pk, due_at)
        return
    # An alarm is one region's, so an incident that has moved needs a new one.
    _clear(incident, but=(own := f"{incident.pk} {incident.region}"))
    kinds = [kind for kind in (incident.type, incident.subtype) if kind]
    names = {"cs": [kind.name_cs for kind in kinds], "en": [kind.name_en for kind in kinds]}
    alarms.begin(_UNSERVED, own, region=incident.region, incident=incident.pk, type=names)
