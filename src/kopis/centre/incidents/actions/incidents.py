from dataclasses import dataclass, fields

from django.db import transaction
from django.db.models import Model
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import journal, live
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.core.subjects import subject_of
from kopis.centre.incidents.models import Attachment, Incident, IncidentType
from kopis.centre.places.queries import locate


@dataclass(frozen=True, slots=True)
class Details:
    """What happened and where. Anything may be unknown yet."""

    type: IncidentType | None = None
    description: str = ""
    place: str = ""
    address: str = ""
    latitude: float | None = None
    longitude: float | None = None


@transaction.atomic
def open_incident(source: Incident.Source, details: Details, by: User | None) -> Incident:
    incident = Incident(source=source, opened_by=by, region=by.home_region if by else "")
    _save(incident, details, "incident.opened", by)
    return incident


@transaction.atomic
def update(incident: Incident, details: Details, version: int, by: User) -> None:
    """`version` is the one that the dispatcher was looking at."""
    hold_open(incident, "incident.edit", by)
    if version != incident.version:
        raise Refused(_("Someone else has just changed this incident. See the timeline, then save again."))
    incident.version += 1
    _save(incident, details, "incident.updated", by)


@transaction.atomic
def close(incident: Incident, by: User) -> None:
    hold_open(incident, "incident.edit", by)
    if incident.assignments.filter(released_at=None).exists():
        raise Refused(_("Units are still assigned. Release them first."))
    incident.closed_at = timezone.now()
    incident.save(update_fields=["closed_at"])
    journal.record("incident.closed", by, incident)
    live.publish("incidents")


def attach(incident: Incident, *things: Model) -> None:
    attachments = [Attachment(incident=incident, subject=subject_of(thing)) for thing in things]
    Attachment.objects.bulk_create(attachments, ignore_conflicts=True)


def hold_open(incident: Incident, right: str, by: User) -> None:
    """Locks the incident for this transaction and reads it afresh."""
    incident.refresh_from_db(from_queryset=Incident.objects.select_for_update())
    require(by, right, incident.territory)
    if incident.closed_at:
        raise Refused(_("This incident is closed."))


def _save(incident: Incident, details: Details, kind: str, by: User | None) -> None:
    for field in fields(details):
        setattr(incident, field.name, getattr(details, field.name))
    has_position = details.latitude is not None and details.longitude is not None
    if has_position and (location := locate(details.latitude or 0, details.longitude or 0)):
        incident.region, incident.municipality = location.region, location.municipality
        incident.place = incident.place or location.place
    require(by, "incident.edit", incident.territory)
    incident.save()
    where = ", ".join(filter(None, [incident.place, incident.address]))
    journal.record(
        kind,
        by,
        incident,
        type={"cs": details.type.name_cs, "en": details.type.name_en} if details.type else {},
        personal={
            "summary": " · ".join(filter(None, [where, incident.description])),
            "position": [details.latitude, details.longitude],
        },
    )
    live.publish("incidents")
