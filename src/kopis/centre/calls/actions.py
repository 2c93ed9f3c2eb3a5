"""Ringing, answer, transfer and end (4.3.5). Reports may be repeated, and any of them may be the first."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from django.conf import settings
from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from kopis.centre.callers import actions as callers
from kopis.centre.callers.models import BlacklistEntry, Channel, Contact
from kopis.centre.callers.queries import incident_of, standing
from kopis.centre.calls.models import Call, VehicleData
from kopis.centre.core import journal
from kopis.centre.core.actors import CENTRE, Actor, account_of
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.phrases import said
from kopis.centre.core.rights import may, require
from kopis.centre.core.territory import Spot
from kopis.centre.db.locks import Lock, lock, lock_numbers
from kopis.centre.desks import actions as desks
from kopis.centre.desks.models import Desk, Work
from kopis.centre.desks.queries import desk_of, work_of
from kopis.protocols import ecall, mlp, sms
from kopis.protocols.sip.pidf import Location

State = Call.State
AgentEvent = Literal["outgoing", "outgoing-ended", "paused", "ready"]
_OVER = (State.ENDED, State.MISSED)
# For so long after a call's end, a report of its ringing or its answer is a repeat, and not another call.
_REPEATS_WITHIN = timedelta(seconds=10)


@dataclass(frozen=True, slots=True)
class Line:
    """What the telephone system knows of a call when it first reports it. A hidden number is empty."""

    external_id: str
    number: str = ""
    service_number: str = "112"
    operator: str = ""
    region: str = ""
    cell: mlp.Cell | None = None
    subscriber: str = ""
    is_payphone: bool = False
    is_ecall: bool = False
    msd: str = ""
    """In hexadecimal. Unlike the rest, it and the locations may come with any report."""
    locations: tuple[Location, ...] = ()


@transaction.atomic
def ring(line: Line, by: Actor, at: str = "") -> Call:
    """The queue picks a dispatcher, unless the telephone system already rings `at` one who is free."""
    call = _call(line, by)
    if at:
        lock(Lock.DESKS)
    work = work_of(call.contact)
    if at and work and work.state in (Work.State.WAITING, Work.State.OFFERED):
        dispatcher = User.objects.filter(username=at).first()
        if (
            dispatcher
            and may(dispatcher, "desk.work")
            and (desk := desk_of(dispatcher)).state is Desk.State.FREE
        ):
            desks.offer(work, desk)
    if work:
        desks.offer_new(work)
    return call


@transaction.atomic
def answer(line: Line, dispatcher: str, by: User) -> Call:
    """Or transfer. It has happened, so it counts whatever the queue had in mind."""
    call = _call(line, by)
    if call.state in _OVER:
        return call
    user = _dispatcher_named(dispatcher)
    lock(Lock.DESKS)
    if call.state == State.REFUSED:
        Contact.objects.filter(pk=call.pk).update(is_refused=False, ended_at=None)
        call.contact.refresh_from_db()
    put_through(call.contact, user)
    call.refresh_from_db()
    return call


def put_through(contact: Contact, to: User) -> None:
    """With the number and the desks locked. The caller's chat goes along (4.3.5.3)."""
    work = work_of(contact) or desks.enqueue_contacts([contact])[0]
    if not work.is_held_by(to):
        chats = _chats_beside(work)
        desks.give(work, to)
        for chat in chats if desk_of(to).is_present else ():
            desks.give(chat, to, incident_of(contact))
        desks.offer_waiting()
    Call.objects.filter(contact=contact).update(state=State.ANSWERED)


@transaction.atomic
def hang_up(line: Line, by: Actor, transferred_to: str = "") -> Call:
    """Also when the call leaves for an outside number. A chat never goes with it (4.3.5.3)."""
    call = _call(line, by, is_follow_up=True)
    if call.state in (State.RINGING, State.ANSWERED):
        if transferred_to:
            journal.record("call.transferred", by, call.contact, personal={"number": transferred_to})
        _end(call, by)
    return call


@transaction.atomic
def end(contact: Contact, by: User) -> None:
    """For the dispatcher who holds a call whose end the telephone system has failed to report."""
    lock_numbers(contact.number)
    if contact.channel != Channel.CALL or not (work := work_of(contact)):
        raise Refused(_("This is not an open call."))
    desks.require_holder(work, by)
    if not contact.call.system_id:
        raise Refused(_("Hang up instead."))
    finish(contact, by)


def finish(contact: Contact, by: Actor, *, is_dropped: bool = False) -> None:
    """With the number locked. A call that was dropped becomes work to call back, as a missed one does."""
    _end(Call.objects.get(contact=contact), by, is_dropped=is_dropped)


@transaction.atomic
def note_vehicle_data(line: Line, by: Actor) -> Call:
    """However late, they belong to the call that has had this id."""
    call = _call(line, by, is_follow_up=True)
    if work := work_of(call.contact):
        desks.offer_new(work)
    return call


@transaction.atomic
def note_agent(dispatcher: str, event: AgentEvent, by: User) -> Desk:
    """What a dispatcher has done on the telephone alone (4.3.5)."""
    user = _dispatcher_named(dispatcher)
    require(by, "call.report", [Spot(user.home_region)])
    if event in ("paused", "ready"):
        desks.set_paused(event == "paused", user)
    else:
        desks.set_calling(event == "outgoing", user)
    return desk_of(user)


def erase_before(before: datetime) -> int:
    return VehicleData.objects.filter(contact__ended_at__lt=before).delete()[0]


def _dispatcher_named(name: str) -> User:
    user = User.objects.filter(username=name).first()
    if not (user and may(user, "desk.work")):
        raise Refused(_("{name} is not a dispatcher.").format(name=name))
    return user


def _call(line: Line, by: Actor, *, is_follow_up: bool = False) -> Call:
    """With its number locked. A later report need not repeat the number, and an id may be used again."""
    require(by, "call.report", [Spot(line.region)])
    system = account_of(by)
    lock(Lock.CALL, f"{system and system.pk} {line.external_id}")
    number = sms.normal_number(line.number)
    namesakes = Call.objects.filter(system=system, external_id=line.external_id).select_related("contact")
    known = (namesakes.filter(contact__number__in=[number, ""]) if number else namesakes).last()
    lock_numbers(number, *([known.contact.number] if known else []))
    if known:
        ended_at = (known := namesakes.get(pk=known.pk)).contact.ended_at
        if is_follow_up or not ended_at or timezone.now() <= ended_at + _REPEATS_WITHIN:
            if region := _take_vehicle_data(known.contact, line.msd):
                desks.note_located({known.pk: region}, Contact.Source.ECALL)
            if region := callers.take_locations(known.contact, line.locations):
                desks.note_located({known.pk: region}, Contact.Source.SIP)
            known.contact.refresh_from_db()
            return known
    is_barred = standing(number).call_level == BlacklistEntry.Level.REFUSED
    is_refused = is_barred and not (line.is_payphone or line.is_ecall)
    contact = Contact.objects.create(
        channel=Channel.CALL,
        number=number,
        service_number=line.service_number,
        operator=line.operator,
        region=line.region or by.home_region,
        subscriber=line.subscriber,
        is_payphone=line.is_payphone,
        is_ecall=line.is_ecall,
        is_refused=is_refused,
        began_at=timezone.now(),
        ended_at=timezone.now() if is_refused else None,
    )
    journal.record(
        "call.refused" if is_refused else "call.ringing", by, contact, personal={"number": number or "?"}
    )
    regions = _take_vehicle_data(contact, line.msd), callers.take_locations(contact, line.locations)
    contact.region = contact.region or regions[0] or regions[1]
    callers.begin_call(contact, line.cell)
    if not is_refused:
        desks.join_callers(desks.enqueue_contacts([contact]))
    state = State.REFUSED if is_refused else State.RINGING
    return Call.objects.create(contact=contact, system=system, external_id=line.external_id, state=state)


def _take_vehicle_data(contact: Contact, written: str) -> str:
    """Gives the region of new data. Bad data never refuse a call."""
    if not written:
        return ""
    content, msd, fault = written.encode(), None, ""
    try:
        msd = ecall.read(content := ecall.from_hex(written))
    except ecall.BadMsd as error:
        with translation.override(settings.LANGUAGE_CODE):
            fault = said(error)
    if VehicleData.objects.filter(contact=contact, content=content).exists():
        return ""
    VehicleData.objects.create(contact=contact, content=content, is_readable=msd is not None)
    Contact.objects.filter(pk=contact.pk).update(is_ecall=True)
    journal.record("call.vehicle_data" if msd else "call.bad_vehicle_data", CENTRE, contact, cause=fault)
    return callers.take_position(contact, msd) if msd else ""


def _chats_beside(call: Work) -> list[Work]:
    """The same caller's conversation, if it is in the same hands."""
    if call.state != Work.State.TAKEN:
        return []
    return list(
        Work.objects.filter(state=Work.State.TAKEN, kind=Channel.SMS, desk=call.desk, title=call.title)
    )


def _end(call: Call, by: Actor, *, is_dropped: bool = False) -> None:
    lock(Lock.DESKS)
    work = Work.objects.get(contact=call.contact)
    is_missed = work.taken_at is None
    journal.record("call.missed" if is_missed else "call.ended", by, call.contact)
    _move(call, State.MISSED if is_missed else State.ENDED)
    desks.end(work)
    if is_missed or is_dropped:
        desks.call_back(call.contact)
    desks.offer_waiting()


def _move(call: Call, state: Call.State) -> None:
    call.state = state
    call.save(update_fields=["state"])
