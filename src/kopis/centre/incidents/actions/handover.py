"""What the systems of the other services are told of an incident (SMS-T_14)."""

from typing import Any

from kopis.centre.core import alarms
from kopis.centre.db.locks import Lock, lock_row
from kopis.centre.incidents import signals
from kopis.centre.incidents.models import Incident, IncidentType
from kopis.centre.incidents.parameters import HAND_OVER_SECONDS
from kopis.centre.incidents.queries import cooperation_of
from kopis.centre.runtime import deadlines, webhooks

_SMS_PREFIX = "SMS: "
_UNINFORMED = "incident.uninformed"
_LOOK_AGAIN_SECONDS = 5


def hand_over(incident: Incident) -> None:
    """Nothing leaves before the first save. After it everything does, a cancellation too."""
    if not incident.saved_at:
        return
    signals.incident_changed.send(None, incident=incident)
    withdrawal = {"id": incident.pk, "version": incident.version, "withdrawn": True}
    own_regions = incident.handler.regions if incident.handler else []
    webhooks.send(
        "incident",
        incident,
        _record_of(incident),
        regions=[incident.region] if incident.region else own_regions,
        asked=webhooks.Asked(incident.services, withdrawal),
    )
    if uninformed(incident):
        _nobody_is_told.start_unless_set(incident.pk, HAND_OVER_SECONDS.get())


def uninformed(incident: Incident) -> list[str]:
    """The services that are asked for, and are not known to know."""
    if incident.closed_at or not incident.services:
        return []
    return [one.service for one in cooperation_of(incident) if one.is_cause_for_alarm]


def watch(incident: Incident, *, is_due: bool = False) -> None:
    missing = uninformed(incident)
    for service in Incident.Service.values:
        key = f"{incident.pk} {service}"
        if service not in missing:
            alarms.clear(_UNINFORMED, key)
        elif is_due:
            # Whoever has saved it must hear, too.
            is_near = not incident.handler or all(map(incident.handler.reaches, incident.territory))
            region = incident.region if is_near else ""
            alarms.begin(
                _UNINFORMED, key, region=region, incident=incident.pk, service=service, where=incident.region
            )
    if missing and is_due:
        _nobody_is_told.start(incident.pk, _LOOK_AGAIN_SECONDS)


@deadlines.timer("incidents.hand_over")
def _nobody_is_told(incident_id: int) -> None:
    lock_row(Lock.INCIDENT, incident := Incident.objects.get(pk=incident_id))
    watch(incident, is_due=True)


def _record_of(incident: Incident) -> dict[str, Any]:
    prefix = _SMS_PREFIX if incident.source == Incident.Source.SMS else ""
    return {
        "id": incident.pk,
        "version": incident.version,
        "outside_number": incident.outside_number or None,
        "source": incident.source,
        "outcome": incident.outcome,
        "type": _names_of(incident.type),
        "subtype": _names_of(incident.subtype),
        "description": prefix + incident.description.removeprefix(prefix),
        "region": incident.region or None,
        "municipality": incident.municipality or None,
        "place": incident.place,
        "address": incident.address,
        "latitude": incident.latitude,
        "longitude": incident.longitude,
        "caller": {"number": incident.number, "name": incident.caller_name},
        "services": incident.services,
        "level": incident.level,
        "people_in_danger": incident.people_in_danger,
        "priority": incident.priority,
        "record_number": incident.record_number or None,
        "merged_into": incident.merged_into_id,
        "notes": [{"at": note.at, "text": note.text} for note in incident.notes.all()],
        "opened_at": incident.opened_at,
        "saved_at": incident.saved_at,
        "closed_at": incident.closed_at,
    }


def _names_of(kind: IncidentType | None) -> dict[str, str] | None:
    return {"code": kind.code, "cs": kind.name_cs, "en": kind.name_en} if kind else None
