from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from kopis.centre.core import journal, topics
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import may, require
from kopis.centre.core.territory import Spot
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock, lock_numbers
from kopis.centre.desks import actions as desks
from kopis.centre.desks.models import Work
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.actions import drafts
from kopis.centre.incidents.models import Incident
from kopis.centre.runtime import deadlines
from kopis.centre.shifts.models import ShiftChange, StandingNote
from kopis.centre.shifts.summary import notes_of, summary_for
from kopis.centre.web.templatetags.kopis import stamp

LONGEST_TEXT = 2000
LONGEST_STANDING = timedelta(days=366)


@transaction.atomic
def add_note(text: str, until: datetime, region: str, by: User) -> None:
    note = StandingNote(text=text, until=until, region=region, author=by)
    require(by, "desk.work", [Spot(region)])
    if not timezone.now() < until <= timezone.now() + LONGEST_STANDING:
        raise Refused(_("A note's end must be in the future, and within a year."))
    note.save()
    journal.record("shift.noted", by, note, personal={"text": text})
    _expires.set(note.pk, until)
    live.publish("shifts")


@transaction.atomic
def end_note(note: StandingNote, by: User) -> None:
    require(by, "desk.work", note.territory)
    if StandingNote.objects.filter(pk=note.pk, until__gt=timezone.now()).update(until=timezone.now()):
        journal.record("shift.note_ended", by, note, personal={"text": note.text})
        live.publish("shifts")


def may_relieve(taker: User, giver: User) -> bool:
    """Someone who may work a desk in all of the giver's territory."""
    spots = [Spot(code) for code in giver.regions] or [Spot(municipality=code) for code in giver.territory]
    return taker != giver and may(taker, "desk.work", spots)


@transaction.atomic
def offer(taker: User, remark: str, by: User) -> None:
    """It replaces the user's earlier offer."""
    require(by, "desk.work")
    if not may_relieve(taker, by):
        raise Refused(_("{name} can't work in all of your territory.").format(name=taker))
    lock(Lock.DESKS)
    for earlier in ShiftChange.objects.filter(giver=by, taken_at=None):
        call_off(earlier, by)
    change = ShiftChange.objects.create(giver=by, taker=taker, remark=remark, region=by.home_region)
    journal.record("shift.offered", by, change, name=taker.username)
    _announce(change)


@transaction.atomic
def call_off(change: ShiftChange, by: User) -> None:
    if by not in (change.giver, change.taker):
        raise Forbidden(_("Only the two who are changing can do that."))
    lock(Lock.DESKS)
    if ShiftChange.objects.filter(pk=change.pk, taken_at=None).delete()[0]:
        journal.record("shift.withdrawn", by, change, change=str(change))
        _announce(change)


@transaction.atomic
def take_over(change: ShiftChange, by: User) -> None:
    """The giver's work, incidents and typing go to the taker, though not a call. The giver is paused."""
    giver = change.giver
    if by != change.taker or not may_relieve(by, giver):
        raise Forbidden(_("Only {name} can take this shift over.").format(name=change.taker))
    held = Work.objects.filter(desk__user=giver, state=Work.State.TAKEN).exclude(kind=Work.Kind.CALL)
    lock_numbers(*(work.caller.number for work in held.all() if work.caller))
    lock(Lock.DESKS)
    if not ShiftChange.objects.filter(pk=change.pk, taken_at=None).exists():
        raise Refused(_("This has already ended."))
    change.taken_at, change.summary = timezone.now(), _summary(change)
    change.save()
    desks.set_paused(True, giver)
    desks.report_presence(by)
    for work in held.order_by("id"):
        desks.give(work, by)
    on_the_line = Work.objects.filter(desk__user=giver, state=Work.State.TAKEN).values("contact")
    own = Incident.objects.filter(closed_at=None, dispatcher=giver).exclude(ties__contact__in=on_the_line)
    for incident in (own := own.order_by("id")):
        incidents.entrust(incident, by)
        drafts.pass_on(incident.drafts.filter(author=giver), incident, by)
        journal.record("shift.incident_taken", by, incident, name=giver.username)
    desks.set_paused(False, by)
    journal.record("shift.taken", by, change, name=giver.username, incidents=len(own))
    _announce(change)


def erase_before(before: datetime) -> int:
    StandingNote.objects.filter(until__lt=before).delete()
    return ShiftChange.objects.filter(taken_at__lt=before).exclude(summary=[]).update(summary=[], remark="")


@deadlines.timer("shifts.note_expires", by_calendar=True)
def _expires(note_id: int) -> None:
    live.publish("shifts")


def _summary(change: ShiftChange) -> list[dict[str, object]]:
    with translation.override(settings.LANGUAGE_CODE):
        parts = [
            (part.heading, part.total, [line[:2] for line in part.lines])
            for part in summary_for(change.giver, change.giver)
        ]
        notes = [(note.text, stamp(note.until)) for note in notes_of(change.giver)]
        parts.append((_("Standing notes"), len(notes), notes))
        return [{"heading": heading, "count": count, "lines": lines} for heading, count, lines in parts]


def _announce(change: ShiftChange) -> None:
    live.publish("shifts", topics.for_user("shift.offer", change.taker_id))
