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
from kopis.centre.core.territory import Spot
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock, lock_row
from kopis.centre.incidents import nearby
from kopis.centre.incidents.actions.handover import hand_over, watch
from kopis.centre.incidents.actions.urgency import watch_urgent
from kopis.centre.incidents.models import Attachment, Incident, IncidentType, Note, ParentEvent, Priority
from kopis.centre.places.queries import locate
from kopis.geo.gazetteer import folded

LONGEST_NOTE = LONGEST_DESCRIPTION = 2000
LONGEST_UNIT_WORDS = 160
# These were real to a dispatcher, and may have had vehicles.
ATTENDED = (Incident.Outcome.EMERGENCY, Incident.Outcome.FALSE_ALARM)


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
    level: str = Incident.Level.FIRST.value
    people_in_danger: bool = False
    chosen_priority: int | None = None
    unit_words: str = ""
    outside_number: str = ""

    @classmethod
    def of(cls, incident: Incident) -> Self:
        return cls(**{field.name: getattr(incident, field.name) for field in fields(cls)})


@transaction.atomic
def open_incident(source: Incident.Source, details: Details, by: Actor, region: str = "") -> Incident:
    """It is not saved yet. Until it has a position, it belongs to `region`.

    Without one, only what is entered by hand is the dispatcher's region's: a caller may be anywhere.
    """
    region = region or (by.home_region if source in (Incident.Source.MANUAL, Incident.Source.API) else "")
    incident = Incident(source=source, opened_by=account_of(by), dispatcher=account_of(by), region=region)
    _write(incident, details, "incident.opened", by)
    require(by, "incident.edit")
    return incident


@transaction.atomic
def update(incident: Incident, details: Details, version: int, by: User, spot: Spot | None = None) -> bool:
    """Saves the incident as an emergency, and returns whether that has changed it.

    `version` is the one that the dispatcher was looking at. Its work follows in `console.actions`.
    A `spot` goes before what the position says.
    """
    hold_for_saving(incident, by)
    if version != incident.version:
        raise Outdated(_("Someone else has just changed this incident."))
    is_first = incident.saved_at is None
    if not is_first and details == Details.of(incident) and spot in (None, *incident.territory):
        return False
    incident.version += 1
    incident.saved_at, incident.handler = incident.saved_at or timezone.now(), by
    _write(incident, details, "incident.saved" if is_first else "incident.updated", by, spot)
    let_in(incident, by)
    hand_over(incident)
    if is_first:
        _join_event(incident)
    return True


def save_unattended(incident: Incident) -> None:
    """A rule has opened it, and stands for the dispatcher."""
    incident.saved_at = timezone.now()
    _write(incident, Details.of(incident), "incident.saved", CENTRE)
    hand_over(incident)
    _join_event(incident)


def amend(incident: Incident, details: Details, by: Actor) -> None:
    """For one who holds the incident, and leaves its place and its work as they are."""
    incident.version += 1
    _write(incident, details, "incident.updated", by)
    hand_over(incident)


def note_fire_sent(incident: Incident) -> None:
    """The fire service takes part from now on, and the incident is postponed no longer."""
    if incident.is_postponed or not incident.needs_fire:
        incident.version += not incident.needs_fire
        incident.needs_fire, incident.is_postponed = True, False
        incident.save(update_fields=["needs_fire", "is_postponed", "version"])
        live.publish(subject_of(incident))
        hand_over(incident)


def write_down(incident: Incident, details: Details, by: User) -> None:
    """Into an incident that the user holds and is about to close. It is not saved as an emergency by this."""
    if details != Details.of(incident):
        _write(incident, details, "incident.updated", by)


def entrust(incident: Incident, user: User) -> None:
    """The user has taken its work, from whichever region."""
    _hold(incident)
    incident.dispatcher = user
    incident.save(update_fields=["dispatcher"])
    let_in(incident, user)


def let_in(incident: Incident, user: User) -> None:
    """Also while it is in the user's territory, if it has no place yet: it may turn out to be elsewhere."""
    if user.pk != incident.opened_by_id and not (incident.saved_at and incident.region in user.regions):
        incident.helpers.add(user)
        live.publish(topics.for_user("incidents", user.pk))


def presume_region(incident: Incident, region: str) -> None:
    """A source's late word (4.3.6.26.1). It counts until a dispatcher has placed or saved the incident."""
    _hold(incident)
    if not (incident.region or incident.saved_at or incident.closed_at):
        announce(incident)
        incident.region = region
        incident.save(update_fields=["region"])
        live.publish(subject_of(incident))


@transaction.atomic
def classify(incident: Incident, kind: IncidentType, subtype: IncidentType | None, words: str) -> None:
    """A machine's word on what has happened. It never replaces a type that the incident has."""
    _hold(incident)
    if incident.type is None:
        description = f"{words}\n{incident.description}".strip()[:LONGEST_DESCRIPTION]
        amend(
            incident,
            replace(Details.of(incident), type=kind, subtype=subtype, description=description),
            CENTRE,
        )


@transaction.atomic
def note_telephoned(incident: Incident, service: Incident.Service, by: User) -> None:
    hold_open(incident, "incident.edit", by)
    if service not in incident.services:
        raise Refused(_("This service is not asked for."))
    if service not in incident.telephoned:
        incident.telephoned.append(service.value)
        incident.save(update_fields=["telephoned"])
        journal.record("incident.telephoned", by, incident, service=service)
        watch(incident)


@transaction.atomic
def locate_at(incident: Incident, latitude: float, longitude: float) -> None:
    """A machine's word on the position. It never replaces one that the incident has."""
    _hold(incident)
    if incident.position is None:
        amend(incident, replace(Details.of(incident), latitude=latitude, longitude=longitude), CENTRE)


@transaction.atomic
def name_caller(incident: Incident, name: str, instead_of: str) -> None:
    """A better source's word on the name. It never replaces one that a dispatcher has saved."""
    _hold(incident)
    is_open_to_it = not incident.caller_name or (incident.caller_name == instead_of and not incident.saved_at)
    if is_open_to_it and name != incident.caller_name:
        amend(incident, replace(Details.of(incident), caller_name=name), CENTRE)


@transaction.atomic
def add_note(incident: Incident, text: str, by: Actor) -> Note:
    hold_open(incident, "incident.edit", by)
    if not 0 < len(text := text.strip()) <= LONGEST_NOTE:
        raise Refused(_("A note must have 1 to {most} characters.").format(most=LONGEST_NOTE))
    note = Note.objects.create(incident=incident, text=text, author=account_of(by))
    incident.words = f"{incident.words} {folded(text)}"
    incident.save(update_fields=["words"])
    journal.record(
        "incident.noted", by, incident, personal={"text": text}, topic=f"{subject_of(incident)}/notes"
    )
    hand_over(incident)
    return note


@transaction.atomic
def conclude(incident: Incident, outcome: Incident.Outcome, by: Actor) -> None:
    """Closes the incident as what it has turned out to be."""
    hold_for_saving(incident, by)
    if outcome in ATTENDED and not incident.saved_at:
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
    hand_over(incident)
    watch_urgent(incident)
    announce(incident)
    if not incident.region and (last := incident.handler or incident.dispatcher):
        incident.region = last.home_region  # or it would stay in every region's lists and statistics
        incident.save(update_fields=["region"])
    journal.record("incident.closed", by, incident, outcome=outcome)


@transaction.atomic
def reopen(incident: Incident, by: User) -> bool:
    """Returns whether it was closed."""
    _hold(incident)
    require_part_in(incident, "incident.edit", by)
    if not incident.closed_at:
        return False
    incident.outcome, incident.closed_at, incident.dispatcher = Incident.Outcome.EMERGENCY, None, by
    incident.merged_into = None
    incident.version += 1
    incident.save()
    journal.record("incident.reopened", by, incident)
    hand_over(incident)
    watch_urgent(incident)
    announce(incident)
    return True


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
    """Saving or closing may change the queue, whose lock comes first."""
    lock(Lock.DESKS)
    hold_open(incident, "incident.edit", by)


def require_part_in(incident: Incident, right: str, by: Actor) -> None:
    """Whoever has opened an incident, or taken its work, keeps a part in it wherever it is."""
    is_outside = isinstance(by, User) and not all(map(by.reaches, incident.territory))
    has_part = is_outside and (
        incident.opened_by == by or incident.helpers.filter(username=by.username).exists()
    )
    require(by, right, [] if has_part else incident.territory)


def _hold(incident: Incident) -> None:
    lock_row(Lock.INCIDENT, incident)


def _write(incident: Incident, details: Details, kind: str, by: Actor, spot: Spot | None = None) -> None:
    if details.subtype and details.subtype.parent != details.type:
        raise Refused(_("The subtype does not belong to this type."))
    if incident.pk:
        announce(incident)  # where it has been so far
    was_at, was_level, was_urgent = incident.position, incident.level, incident.priority == Priority.URGENT
    for field in fields(details):
        setattr(incident, field.name, getattr(details, field.name))
    if incident.position and (location := locate(*incident.position)):
        if incident.position != was_at or location.municipality:
            incident.region, incident.municipality = location.region, location.municipality
        incident.place, incident.district = incident.place or location.place, location.district
    if spot:
        incident.region, incident.municipality = spot
    usual = incident.kind.priority if incident.kind else Priority.NORMAL
    incident.priority = Priority.URGENT if incident.people_in_danger else incident.chosen_priority or usual
    incident.is_postponed &= incident.priority != Priority.URGENT
    incident.telephoned = [service for service in incident.telephoned if service in incident.services]
    said = [incident.where, incident.description, incident.caller_name, incident.number]
    notes = incident.notes.values_list("text", flat=True) if incident.pk else []
    incident.words = folded(" ".join([*said, incident.outside_number, incident.record_number, *notes]))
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
    if incident.level != was_level:
        journal.record("incident.level", by, incident, level=incident.level)
    if was_urgent or incident.priority == Priority.URGENT:
        watch_urgent(incident)
    announce(incident)


def _join_event(incident: Incident) -> None:
    """A running parent event gathers the new incidents of the kinds that it has already."""
    running = ParentEvent.objects.filter(region=incident.region, ended_at=None)
    alike = running.filter(incidents__type=incident.type, incidents__subtype=incident.subtype)
    if incident.type and not incident.parent_id and (event := alike.order_by("id").last()):
        incident.parent = event
        incident.save(update_fields=["parent"])
        journal.record("incident.put_under", CENTRE, incident, name=event.name)


def announce(incident: Incident) -> None:
    names = ["incidents", *([nearby.of_place(*incident.position)] if incident.position else [])]
    users = [key for key in (incident.opened_by_id, *incident.helpers.values_list("pk", flat=True)) if key]
    live.publish(*(topics.where(name, incident) for name in names))
    live.publish(*(topics.for_user(name, key) for name in names for key in users))
    if incident.number:
        live.publish(nearby.of_caller(incident.number))
