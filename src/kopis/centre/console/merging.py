"""Two incidents that are one emergency become one."""

import textwrap
from dataclasses import replace

from django.conf import settings
from django.db import transaction
from django.template.defaultfilters import floatformat
from django.utils import translation
from django.utils.translation import gettext as _

from kopis.centre.callers import actions as callers
from kopis.centre.callout import alerts
from kopis.centre.console import actions as console
from kopis.centre.core import journal
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.desks.queries import open_work_of
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.actions import Details
from kopis.centre.incidents.actions.assignments import note_changed
from kopis.centre.incidents.models import Attachment, Incident
from kopis.centre.incidents.parameters import NEAR_METRES
from kopis.centre.incidents.queries import subjects_of
from kopis.geo.distance import kilometres

_LONGEST_DESCRIPTION = 2000


@transaction.atomic
def merge(twin: Incident, kept: Incident, by: User) -> None:
    """The twin is cancelled. Its words, callers, vehicles and timeline go on in the one that is kept."""
    if twin == kept:
        raise Refused(_("Choose at least two incidents."))
    lock(Lock.UNITS)
    alerts.lock_for([], *twin.ties.values_list("contact__number", flat=True))
    for incident in sorted((twin, kept), key=lambda incident: incident.pk):
        incidents.hold_for_saving(incident, by)
        require(by, "unit.call_out", incident.territory)
        if not incident.saved_at:
            raise Refused(_("Save the incident first, or cancel it."))
    if work := open_work_of(twin).filter(contact__isnull=False).first():
        raise Refused(_("The conversation with {number} is still open.").format(number=work.contact))
    if twin.source == Incident.Source.RAILWAY:
        raise Refused(_("A railway's incident follows its detectors. Merge the other into it."))
    _require_near(twin, kept)
    _take_words(twin, kept, by)
    _take_vehicles(twin, kept)
    for tie in twin.ties.filter(frozen_at=None).select_related("contact"):
        callers.tie(tie.contact, kept)
    earlier = [Attachment(incident=kept, subject=subject) for subject in subjects_of(twin)]
    Attachment.objects.bulk_create(earlier, ignore_conflicts=True)
    journal.record("incident.merged", by, twin, twin=twin.pk, kept=kept.pk)
    Incident.objects.filter(pk=kept.pk, parent=None).update(parent=twin.parent)
    Incident.objects.filter(pk=twin.pk).update(merged_into=kept)
    console.conclude(twin, Incident.Outcome.CANCELLED, by, {})
    note_changed(kept)
    live.publish("units")


def _require_near(twin: Incident, kept: Incident) -> None:
    """One tick too many must not move an emergency to another village."""
    apart = float(kilometres(*twin.position, *kept.position)) if twin.position and kept.position else 0
    if 1000 * apart > NEAR_METRES.get(kept.region):
        words = _("It is {km} km from {other}. If they are one emergency, correct the wrong place first.")
        raise Refused(words.format(km=floatformat(apart), other=f"{kept} ({kept.where})"))


def _joined(*texts: str) -> str:
    return " · ".join(dict.fromkeys(filter(None, texts)))


def _take_words(twin: Incident, kept: Incident, by: User) -> None:
    """The graver of the two counts in everything, its place too. What can't be taken stays in a note."""
    own, levels = Details.of(kept), Incident.Level.values
    graver, lesser = (twin, kept) if twin.priority < kept.priority else (kept, twin)
    kind = graver if graver.type else lesser
    placed = lesser if lesser.position and not graver.position else graver
    flags = ("needs_fire", "needs_ambulance", "needs_police", "people_in_danger")
    details = replace(
        own,
        type=kind.type,
        subtype=kind.subtype,
        description=_joined(graver.description, lesser.description)[:_LONGEST_DESCRIPTION],
        place=placed.place or graver.place or lesser.place,
        address=placed.address or graver.address or lesser.address,
        latitude=placed.latitude,
        longitude=placed.longitude,
        chosen_priority=twin.priority if graver is twin else own.chosen_priority,
        level=max(twin.level, kept.level, key=levels.index),
        unit_words=_joined(graver.unit_words, lesser.unit_words),
        **{name: getattr(twin, name) or getattr(kept, name) for name in flags},
    )
    if len(details.unit_words) > incidents.LONGEST_UNIT_WORDS:
        raise Refused(_("Together, their words for the unit are too long. Shorten them first."))
    if not (kept.number or kept.caller_name or kept.ties.exists()):
        details = replace(details, number=twin.number, caller_name=twin.caller_name)
    is_moved = kept.position and kept.position != placed.position
    told = [(one.pk, _summary_of(one)) for one in (kept, twin) if one is twin or is_moved]
    told += [(twin.pk, text) for text in twin.notes.values_list("text", flat=True)]
    kept.telephoned = list(dict.fromkeys([*kept.telephoned, *twin.telephoned]))
    kept.save(update_fields=["telephoned"])
    console.save(kept, details, kept.version, by)
    with translation.override(settings.LANGUAGE_CODE):
        for number, words in told:
            heading = _("From incident #{number}").format(number=number)
            for piece in textwrap.wrap(f"{heading}: {words}", incidents.LONGEST_NOTE):
                incidents.add_note(kept, piece, by)


def _summary_of(incident: Incident) -> str:
    position = "{:.5f}, {:.5f}".format(*incident.position) if incident.position else ""
    with translation.override(settings.LANGUAGE_CODE):
        said = [incident.title, incident.where, position, incident.description]
        return _joined(*said, incident.caller_name, incident.number)


def _take_vehicles(twin: Incident, kept: Incident) -> None:
    twin.bookings.filter(vehicle__in=kept.bookings.values("vehicle")).delete()
    twin.bookings.update(incident=kept)
    twin.call_outs.update(incident=kept)
    if twin.assignments.update(incident=kept):
        # The crews have its number on their orders.
        kept.record_number, kept.is_postponed = kept.record_number or twin.record_number, False
        kept.save(update_fields=["record_number", "is_postponed"])
    there = kept.assignments.filter(released_at=None).values("vehicle")
    kept.bookings.filter(vehicle__in=there).delete()
