"""What spans an incident and its calls and chats."""

import textwrap
from dataclasses import replace
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from kopis.centre.callers import actions as callers
from kopis.centre.callout import actions as callout
from kopis.centre.callout import alerts
from kopis.centre.console import unsent
from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.core.territory import Spot, region_name
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock, lock_numbers
from kopis.centre.desks import actions as desks
from kopis.centre.desks.models import Work
from kopis.centre.desks.parameters import AUTO_ANSWER
from kopis.centre.desks.queries import incident_of
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.actions import drafts
from kopis.centre.incidents.models import Draft, Incident
from kopis.centre.incidents.queries import cooperation_of
from kopis.centre.runtime import deadlines
from kopis.centre.sms import actions as sms
from kopis.centre.sms.parameters import ANSWER_SECONDS
from kopis.centre.telephone import actions as telephone


@transaction.atomic
def take(work: Work, by: User) -> None:
    """Where the console takes texts by itself, taking one proves nobody is there. Only a reply does."""
    desks.take(work, by)
    telephone.answer(work, by)
    if work.is_text and work.contact:
        sms.watch_silence(work.contact)
    if work.is_text and AUTO_ANSWER.get(by.home_region):
        _reply_is_due.start(work.pk, ANSWER_SECONDS.get())


@transaction.atomic
def save(
    incident: Incident, details: incidents.Details, version: int, by: User, spot: Spot | None = None
) -> None:
    incidents.hold_for_saving(incident, by)
    is_first, was_in = incident.saved_at is None, incident.region
    if not incidents.update(incident, details, version, by, spot):
        return
    contacts = callers.learn_from(incident)
    for contact in contacts if is_first else ():
        callers.note_special_needs(contact, incident)
    desks.note_saved(incident, by, is_first=is_first, has_moved=incident.region != was_in)


@transaction.atomic
def conclude(
    incident: Incident, outcome: Incident.Outcome, by: User, seen: dict[int, int], *, ends_chats: bool = True
) -> None:
    """Releases its vehicles, and ends the user's own chats. `seen` has the revisions that they have read."""
    chats = Work.objects.filter(kind="sms", contact__ties__incident=incident, contact__ties__frozen_at=None)
    lock(Lock.UNITS)
    sent = list(incident.assignments.filter(released_at=None))
    alerts.lock_for({one.unit_id for one in sent}, *chats.values_list("contact__number", flat=True))
    incidents.hold_for_saving(incident, by)
    for work in chats.exclude(state=Work.State.DONE).select_related("contact", "desk__user"):
        if not (ends_chats and work.contact and work.is_held_by(by)):
            raise Refused(_("The conversation with {number} is still open.").format(number=work.contact))
        sms.end(work.contact, by, seen.get(work.contact.pk, 0))
    _write_down_typing(incident, outcome, by)
    if outcome in incidents.ATTENDED and incident.saved_at:
        _require_seen_to(incident, by)
        incidents.number(incident)
    for booking in incident.bookings.all():
        incidents.unbook(booking, by)
    for assignment in sent:
        require(by, "unit.call_out", assignment.unit.territory)
        incidents.release(assignment, by)
    incidents.conclude(incident, outcome, by)
    contacts = callers.learn_from(incident)
    desks.note_closed(incident)
    for unit_id in {
        one.unit_id for one in sent
    }:  # last, since withdrawing an alarm takes the lock that STOP needs
        callout.follow_unit(unit_id)
    live.publish(*(contact.topic for contact in contacts))


@transaction.atomic
def reopen(incident: Incident, by: User) -> None:
    """Whatever it was closed as is taken back, and so is a blacklisting that rested on that."""
    lock_numbers(*incident.ties.values_list("contact__number", flat=True))
    lock(Lock.DESKS)
    if not incidents.reopen(incident, by):
        return
    for contact in callers.learn_from(incident):
        callers.take_back(contact)
        live.publish(contact.topic)
    if incident.saved_at and desks.pass_to_territory(incident, by):
        desks.offer_waiting()


@transaction.atomic
def move(work: Work, incident: Incident, by: User) -> None:
    """What was typed for the caller goes along. An incident that was never saved ends as a note there."""
    desks.require_holder(work, by)
    own = incident_of(work)
    abandoned = desks.move_to_incident(work, incident, by)
    if not own or own == incident:
        return
    drafts.pass_on(own.drafts.filter(author=by, name=f"{Draft.TEXT}-{work.contact_id}"), incident, by)
    if not abandoned:
        return
    typed = list(abandoned.drafts.exclude(values={}))
    notes = abandoned.notes.exclude(author=None).values_list("text", flat=True)
    with translation.override(settings.LANGUAGE_CODE):
        heading = _("From incident #{number}").format(number=abandoned.pk)
        for words in filter(None, [*notes, *map(unsent.words_of, typed)]):
            for piece in textwrap.wrap(f"{heading}: {words}", incidents.LONGEST_NOTE):
                incidents.add_note(incident, piece, by)
    ticks: dict[str, Any] = {name: True for draft in typed for name in unsent.ticks_in(draft)}
    if ticks and incident.saved_at:
        save(incident, replace(incidents.Details.of(incident), **ticks), incident.version, by)
    elif ticks:
        incidents.write_down(incident, replace(incidents.Details.of(incident), **ticks), by)
    for draft in typed:
        drafts.empty(draft)
    incidents.conclude(abandoned, Incident.Outcome.CANCELLED, CENTRE)


@transaction.atomic
def settle_draft(incident: Incident, key: int, by: User, *, as_note: bool) -> None:
    """One that was left behind. If it is only put away, the timeline keeps it."""
    incidents.hold_for_saving(incident, by)
    for draft in incident.drafts.filter(pk=key).exclude(values={}):
        if as_note:
            with translation.override(settings.LANGUAGE_CODE):
                for piece in textwrap.wrap(unsent.words_of(draft), incidents.LONGEST_NOTE):
                    incidents.add_note(incident, piece, by)
        else:
            _put_on_timeline(draft)
        drafts.empty(draft)


def _require_seen_to(incident: Incident, by: User) -> None:
    """Closing ends an incident's work and its alarms, so it must not be the way to be rid of them."""
    if not all(map(by.reaches, incident.territory)):
        words = _("This emergency is another territory's ({region}), which closes it. Leave it open.")
        raise Refused(words.format(region=region_name(incident.region)))
    if untold := [
        one.label for one in cooperation_of(incident) if one.is_cause_for_alarm and not one.has_endpoint
    ]:
        words = _("Not told yet: {services}. Telephone them, or take the tick off.")
        raise Refused(words.format(services=", ".join(untold)))


def _put_on_timeline(draft: Draft) -> None:
    kind = "console.unsent" if draft.kind == Draft.TEXT else "console.unsaved"
    with translation.override(settings.LANGUAGE_CODE):
        journal.record(kind, draft.author, draft.incident, personal={"text": unsent.words_of(draft)})


def _write_down_typing(incident: Incident, outcome: Incident.Outcome, by: User) -> None:
    """The user's own goes where it was meant to. The rest, and what is in doubt, goes on the timeline."""
    for draft in incident.drafts.exclude(values={}).select_related("author"):
        form = unsent.form_of(draft) if draft.kind == Draft.FORM and draft.author == by else None
        if form and form.is_valid() and outcome in incidents.ATTENDED:
            save(incident, form.details(), incident.version, by)
        elif form and form.is_valid():
            incidents.write_down(incident, form.details(), by)
        elif draft.kind == Draft.NOTE and draft.author == by:
            incidents.add_note(incident, unsent.words_of(draft)[: incidents.LONGEST_NOTE], by)
        else:
            _put_on_timeline(draft)
        drafts.empty(draft)


@deadlines.timer("console.first_reply")
def _reply_is_due(work_id: int) -> None:
    for work in Work.objects.filter(pk=work_id, state=Work.State.TAKEN):
        if work.contact and work.desk and not work.contact.messages.filter(author=work.desk.user).exists():
            region = work.desk.user.home_region
            alarms.notify("console.unanswered", work.pk, region=region, name=work.desk.user.username)
