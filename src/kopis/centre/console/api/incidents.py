import hashlib
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from ninja import Router, Status
from pydantic import BaseModel

from kopis.centre.console import actions as console
from kopis.centre.console.api.schemas import (
    IncidentChange,
    IncidentIn,
    IncidentOut,
    IncidentPatch,
    NoteIn,
    NoteOut,
    SavedOut,
)
from kopis.centre.console.forms import whereabouts
from kopis.centre.console.forms.whereabouts import Whereabouts
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import JournalEntry
from kopis.centre.core.territory import Spot
from kopis.centre.db.locks import Lock, lock
from kopis.centre.desks import actions as desks
from kopis.centre.incidents import actions, queries
from kopis.centre.incidents.actions import Details
from kopis.centre.incidents.models import Incident, IncidentType, Note, Priority, Request
from kopis.centre.places.queries import locate
from kopis.centre.web.bearer import ApiRequest, Bearer, idempotency_key
from kopis.centre.web.paging import paged
from kopis.centre.web.schemas import JournalEntryOut
from kopis.errors import KopisError
from kopis.protocols.markup import printable
from kopis.protocols.sms import normal_number

router = Router(tags=["incidents"], auth=Bearer("incident.view"))
_EDITOR = Bearer("incident.edit")


class BadIncident(KopisError):
    """The request names something that is not there."""


@router.get("/incidents", response=list[IncidentOut])
@paged
def list_incidents(request: ApiRequest, outside_number: str | None = None) -> QuerySet[Incident]:
    """Newest first."""
    incidents = queries.visible_to(request.auth)
    return incidents if outside_number is None else incidents.filter(outside_number=printable(outside_number))


@router.post("/incidents", response={201: SavedOut}, auth=_EDITOR)
@transaction.atomic
def add_incident(request: ApiRequest, body: IncidentIn) -> Status[Incident]:
    """Opens and saves it. A retry with the same `Idempotency-Key` header gets the same incident back."""
    lock(Lock.DESKS)
    if earlier := _earlier(request, body):
        return Status(201, earlier.incident)
    incident = actions.open_incident(Incident.Source.API, Details(), request.auth)
    _save(incident, body, request)
    if body.enqueue and desks.pass_to_territory(incident, request.auth, even_own=True):
        desks.offer_waiting()
    _remember(request, body, incident)
    return Status(201, incident)


@router.get("/incidents/{int:incident_id}", response=IncidentOut)
def show_incident(request: ApiRequest, incident_id: int) -> Incident:
    return get_object_or_404(queries.visible_to(request.auth), pk=incident_id)


@router.patch("/incidents/{int:incident_id}", response=SavedOut, auth=_EDITOR)
@transaction.atomic
def change_incident(request: ApiRequest, incident_id: int, body: IncidentPatch) -> Incident:
    """Changes the fields that are given, and saves it."""
    actions.hold_for_saving(incident := show_incident(request, incident_id), request.auth)
    _save(incident, body, request, body.version)
    return incident


@router.get("/incidents/{int:incident_id}/notes", response=list[NoteOut])
@paged
def list_notes(request: ApiRequest, incident_id: int) -> QuerySet[Note]:
    """Oldest first."""
    return show_incident(request, incident_id).notes.select_related("author")


@router.post("/incidents/{int:incident_id}/notes", response={201: NoteOut}, auth=_EDITOR)
@transaction.atomic
def add_note(request: ApiRequest, incident_id: int, body: NoteIn) -> Status[Note]:
    """It goes to the services that are asked for. `Idempotency-Key` works as for an incident."""
    incident = show_incident(request, incident_id)
    lock(Lock.DESKS)
    if (earlier := _earlier(request, body)) and earlier.note:
        return Status(201, earlier.note)
    note = actions.add_note(incident, body.text, request.auth)
    _remember(request, body, incident, note)
    return Status(201, note)


@router.get("/incidents/{incident_id}/timeline", response=list[JournalEntryOut])
@paged
def incident_timeline(request: ApiRequest, incident_id: int) -> QuerySet[JournalEntry]:
    """Oldest first."""
    return queries.timeline(show_incident(request, incident_id))


def _save(incident: Incident, body: IncidentChange, request: ApiRequest, version: int | None = None) -> None:
    details = _details_of(body, incident)
    if not (details.description or details.type):
        raise BadIncident(_("Say what happened, or choose a type."))
    if details.outside_number not in ("", incident.outside_number):
        namesakes = Incident.objects.filter(outside_number=details.outside_number, closed_at=None)
        if twin := namesakes.filter(opened_by=request.auth).first():
            raise Refused(_("Incident #{number} has this outside number already.").format(number=twin.pk))
    spot = _spot_of(body, details, incident)
    console.save(incident, details, incident.version if version is None else version, request.auth, spot)


def _details_of(body: IncidentChange, incident: Incident) -> Details:
    given = body.model_dump(exclude_unset=True, exclude={"municipality", "enqueue", "version"})
    if "services" in given:
        services = given.pop("services")
        given |= {f"needs_{name}": name in services for name in Incident.Service.values}
    if "priority" in given:
        given["chosen_priority"] = Priority[word.upper()].value if (word := given.pop("priority")) else None
    if "number" in given:
        given["number"] = normal_number(given["number"])
        if (
            incident.source in (Incident.Source.SMS, Incident.Source.CALL)
            and given["number"] != incident.number
        ):
            raise Refused(_("The number of a call or a text can't be changed."))
    given |= _kinds_of(given, incident)
    details = replace(Details.of(incident), **given)
    position = (
        None
        if details.latitude is None or details.longitude is None
        else (details.latitude, details.longitude)
    )
    if position and position != incident.position and not locate(*position):
        raise BadIncident(_("Give a point in Czechia, such as 49.3961, 15.5912."))
    stored = Whereabouts(incident.place, incident.address, incident.position)
    where = whereabouts.completed(Whereabouts(details.place, details.address, position), stored)
    if where.position and not whereabouts.is_at(where.place, where.position) and where != stored:
        raise BadIncident(_("The place and the coordinates are in different towns."))
    latitude, longitude = where.position or (None, None)
    return replace(details, place=where.place, latitude=latitude, longitude=longitude)


def _kinds_of(given: dict[str, Any], incident: Incident) -> dict[str, IncidentType | None]:
    """A subtype brings its type, and a new type drops the old subtype."""
    kinds: dict[str, IncidentType | None] = {
        name: _kind(name, given[name]) for name in ("type", "subtype") if name in given
    }
    if subtype := kinds.get("subtype"):
        kinds.setdefault("type", subtype.parent)
    if kinds.get("type", incident.type) != incident.type:
        kinds.setdefault("subtype", None)
    return kinds


def _kind(name: str, code: str | None) -> IncidentType | None:
    offered = IncidentType.objects.filter(is_active=True, parent__isnull=name == "type")
    if (kind := offered.filter(code=code).first()) or not code:
        return kind
    codes = ", ".join(offered.values_list("code", flat=True))
    raise BadIncident(_("“{code}” is not among these codes: {codes}.").format(code=code, codes=codes))


def _spot_of(body: IncidentChange, details: Details, incident: Incident) -> Spot | None:
    """The position decides the region. The sender may know the municipality better than the borders do."""
    if not body.municipality:
        return None
    is_placed = details.latitude is not None and details.longitude is not None
    location = locate(details.latitude or 0, details.longitude or 0) if is_placed else None
    return Spot(location.region if location else incident.region, body.municipality)


def _earlier(request: ApiRequest, body: BaseModel) -> Request | None:
    earlier = Request.objects.filter(sender=request.auth, key=idempotency_key(request)).first()
    if earlier and earlier.digest != _digest_of(request, body):
        raise Refused(_("This key has been used for another request."))
    return earlier


def _remember(request: ApiRequest, body: BaseModel, incident: Incident, note: Note | None = None) -> None:
    if key := idempotency_key(request):
        digest = _digest_of(request, body)
        Request.objects.create(sender=request.auth, key=key, digest=digest, incident=incident, note=note)


def _digest_of(request: ApiRequest, body: BaseModel) -> str:
    return hashlib.sha256(
        f"{request.path} {body.model_dump_json(exclude_defaults=True)}".encode()
    ).hexdigest()
