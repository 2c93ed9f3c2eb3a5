from dataclasses import dataclass, fields, replace
from typing import Self

from django.db import transaction
from django.db.models import Model
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import journal, topics
from kopis.centre.core.actors import CENTRE, Actor, account_of
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.core.subjects import subject_of
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock, lock_row
from kopis.centre.incidents.actions.handover import hand_over
from kopis.centre.incidents.models import Attachment, Incident, IncidentType, Note
from kopis.centre.places.queries import locate
from kopis.geo.gazetteer import folded

LONGEST_NOTE = 2000


class Outdated(Refused):
    """Someone else has saved the incident since this dispatcher saw it."""


@dataclass(frozen=True, slots=True)
class Details:
    """What happened, where, and who says so. Anything may be unknown yet."""

    type: IncidentType | None = None
    subtype: IncidentType | None = None
    description: str = ""
    place: str = ""
    address: str = ""
    latitude: float | None = None
    longitude: float | None = None
    number: str = ""
    caller_name: str = ""
    needs_fire: bool = False
    needs_ambulance: bool = False
    needs_police: bool = False

    @classmethod
    def of(cls, incident: Incident) -> Self:
        return cls(**{field.name: getattr(incident, field.name) for field in fields(cls)})


@transaction.atomic
def open_incident(source: Incident.Source, details: Details, by: Actor, region: str = "") -> Incident:
    """It is not saved yet. Until it has a position, it belongs to `region`, or else to the dispatcher's."""
    incident = Incident(source=source, opened_by=account_of(by), region=region or by.home_region)
    _write(incident, details, "incident.opened", by)
    require(by, "incident.edit")
    return incident


@transaction.atomic
def update(incident: Incident, details: Details, version: int, by: User) -> bool:
    """Saves the incident as an emergency, and returns whether that has changed it.

    `version` is the one that the dispatcher was looking at. Its calls and chats follow in `console.actions`.
    """
    hold_for_saving(incident, by)
    if version != incident.version:
        raise Outdated(_("Someone else has just changed this incident."))
    is_first = incident.saved_at is None
    if not is_first and details == Details.of(incident):
        return False
    incident.version += 1
    incident.saved_at, incident.handler = incident.saved_at or timezone.now(), by
    _write(incident, details, "incident.saved" if is_first else "incident.updated", by)
    hand_over(incident)
    return True


@transaction.atomic
def locate_at(incident: Incident, latitude: float, longitude: float) -> None:
    """A machine's word on the position. It never replaces one that the incident has."""
    _hold(incident)
    if incident.position is None:
        incident.version += 1
        details = replace(Details.of(incident), latitude=latitude, longitude=longitude)
        _write(incident, details, "incident.updated", CENTRE)
        hand_over(incident)


@transaction.atomic
def name_caller(incident: Incident, name: str, instead_of: str) -> None:
    """A better source's word on the name. It never replaces one that a dispatcher has saved."""
    _hold(incident)
    is_open_to_it = not incident.caller_name or (incident.caller_name == instead_of and not incident.saved_at)
    if is_open_to_it and name != incident.caller_name:
        incident.version += 1
        _write(incident, replace(Details.of(incident), caller_name=name), "incident.updated", CENTRE)
        hand_over(incident)


@transaction.atomic
def add_note(incident: Incident, text: str, by: Actor) -> Note:
    hold_open(incident, "incident.edit", by)
    if not 0 < len(text := text.strip()) <= LONGEST_NOTE:
        raise Refused(_("A note must have 1 to {most} characters.").format(most=LONGEST_NOTE))
    note = Note.objects.create(incident=incident, text=text, author=account_of(by))
    journal.record(
        "incident.noted", by, incident, personal={"text": text}, topic=f"{subject_of(incident)}/notes"
    )
    hand_over(incident)
    return note


def close(incident: Incident, by: User) -> None:
    conclude(incident, Incident.Outcome.EMERGENCY, by)


@transaction.atomic
def conclude(incident: Incident, outcome: Incident.Outcome, by: Actor) -> None:
    """Closes the incident as what it has turned out to be."""
    hold_for_saving(incident, by)
    if outcome == Incident.Outcome.EMERGENCY and not incident.saved_at:
        raise Refused(_("Save the incident first, or cancel it."))
    if incident.assignments.filter(released_at=None).exists():
        raise Refused(_("Units are still assigned. Release them first."))
    incident.outcome, incident.closed_at, incident.handler = (
        outcome,
        timezone.now(),
        account_of(by) or incident.handler,
    )
    incident.version += 1
    incident.save()
    journal.record("incident.closed", by, incident, outcome=outcome)
    hand_over(incident)
    _announce(incident)


@transaction.atomic
def reopen(incident: Incident, by: User) -> None:
    _hold(incident)
    require_part_in(incident, "incident.edit", by)
    if incident.closed_at:
        incident.outcome, incident.closed_at = Incident.Outcome.EMERGENCY, None
        incident.version += 1
        incident.save()
        journal.record("incident.reopened", by, incident)
        hand_over(incident)
        _announce(incident)


def attach(incident: Incident, *things: Model) -> None:
    attachments = [Attachment(incident=incident, subject=subject_of(thing)) for thing in things]
    Attachment.objects.bulk_create(attachments, ignore_conflicts=True)
    live.publish(subject_of(incident))


def hold_open(incident: Incident, right: str, by: Actor) -> None:
    """Locks the incident for this transaction and reads it afresh."""
    _hold(incident)
    require_part_in(incident, right, by)
    if incident.closed_at:
        raise Refused(_("This incident is closed."))


def hold_for_saving(incident: Incident, by: Actor) -> None:
    """Saving or closing a railway's incident takes its alarm off the queue, whose lock comes first."""
    if incident.source == Incident.Source.RAILWAY:
        lock(Lock.DESKS)
    hold_open(incident, "incident.edit", by)


def require_part_in(incident: Incident, right: str, by: Actor) -> None:
    """Work overflows between regions, so whoever opened an incident keeps a part in it wherever it is."""
    is_own = isinstance(by, User) and incident.opened_by_id == by.pk
    require(by, right, [] if is_own else incident.territory)


def _hold(incident: Incident) -> None:
    lock_row(Lock.INCIDENT, incident)


def _write(incident: Incident, details: Details, kind: str, by: Actor) -> None:
    if details.subtype and details.subtype.parent != details.type:
        raise Refused(_("The subtype does not belong to this type."))
    if incident.pk:
        _announce(incident)  # where it has been so far
    for field in fields(details):
        setattr(incident, field.name, getattr(details, field.name))
    if incident.position and (location := locate(*incident.position)):
        incident.region, incident.municipality = location.region, location.municipality
        incident.place = incident.place or location.place
    said = [incident.where, incident.description, incident.caller_name, incident.number]
    incident.words = folded(" ".join(said))
    incident.save()
    kinds = [kind for kind in (details.type, details.subtype) if kind]
    journal.record(
        kind,
        by,
        incident,
        source=incident.source,
        type={"cs": [kind.name_cs for kind in kinds], "en": [kind.name_en for kind in kinds]},
        services=incident.services,
        personal={
            "summary": " · ".join(filter(None, [incident.where, incident.description])),
            "position": incident.position,
            "caller": [incident.caller_name, incident.number],
        },
    )
    _announce(incident)


def _announce(incident: Incident) -> None:
    live.publish(topics.where("incidents", incident))
    if incident.opened_by_id:
        live.publish(topics.for_user("incidents", incident.opened_by_id))
