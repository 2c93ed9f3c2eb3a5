"""What the systems of the other services are told of an incident (SMS-T_14)."""

from typing import Any

from kopis.centre.incidents.models import Incident, IncidentType
from kopis.centre.runtime import webhooks
from kopis.centre.runtime.models import Lane

_SMS_PREFIX = "SMS: "


def hand_over(incident: Incident) -> None:
    """Nothing leaves before the first save. After it everything does, a cancellation too."""
    if incident.saved_at:
        webhooks.send(
            "incident", incident, _record_of(incident), regions=[incident.region], lane=Lane.ROUTINE
        )


def _record_of(incident: Incident) -> dict[str, Any]:
    prefix = _SMS_PREFIX if incident.source == Incident.Source.SMS else ""
    return {
        "id": incident.pk,
        "version": incident.version,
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
        "notes": [{"at": note.at, "text": note.text} for note in incident.notes.all()],
        "opened_at": incident.opened_at,
        "saved_at": incident.saved_at,
        "closed_at": incident.closed_at,
    }


def _names_of(kind: IncidentType | None) -> dict[str, str] | None:
    return {"code": kind.code, "cs": kind.name_cs, "en": kind.name_en} if kind else None
