"""The tones that the centre sends, and their confirmations (article 65)."""

import re
from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE, Actor, account_of
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.core.territory import Spot
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.radio import channels, queries
from kopis.centre.radio.models import Summons, ToneCall
from kopis.centre.radio.parameters import ANSWER_SECONDS, OWN_CODE
from kopis.centre.runtime import deadlines, outbox
from kopis.centre.runtime.models import Lane
from kopis.centre.units.models import Unit
from kopis.centre.units.queries import alarm_address_of, radio_named
from kopis.protocols import ars

_FRESH_FOR = timedelta(seconds=30)
_LATEST_ANSWER = timedelta(minutes=5)
# Article 53. Praha, Plzeň, Brno and Ostrava have several codes, and the seat of CZ020 is not in the rules.
_SEATS = {"CZ031": "23", "CZ041": "34", "CZ042": "51", "CZ051": "46", "CZ052": "54",
          "CZ053": "58", "CZ063": "69", "CZ071": "83", "CZ072": "75"}  # fmt: skip
_State = ToneCall.State


def own_code(region: str) -> str:
    """Empty if it is not known."""
    code = OWN_CODE.get(region) or f"{_SEATS.get(region, '')}100"
    return code if re.fullmatch("[0-9]{5}", code) else ""


@transaction.atomic
def call_radio(name: str, by: User, *, with_own_code: bool = False, region: str = "") -> ToneCall:
    """An addressed call to a call sign or a code. One outside the register needs a `region`'s channel."""
    require(by, "radio.call")
    radio = radio_named(name)
    code = radio.code if radio else queries.code_by_plan(name)
    if not code:
        raise Refused(_("{radio} has no code in the register.").format(radio=radio or name))
    if not region and not (radio and by.reaches(Spot(region := radio.region, radio.municipality))):
        region = by.home_region or next((each.region for each in ars.territories_of(code[:2])), "")
    require(by, "radio.call", radio.territory if radio and radio.region == region else [Spot(region)])
    if with_own_code and not own_code(region):
        raise Refused(_("The centre's own code is not set. An administrator sets it among the parameters."))
    call = ars.AddressedCall(code, own_code(region) if with_own_code else None)
    called = str(radio or ars.call_sign_of(code) or code)
    return _order(queue_call(call, region, called, radio.unit if radio else None, by), by)


@transaction.atomic
def check_receiver(unit: Unit, by: User) -> ToneCall:
    """The test: the receiver answers, and neither siren nor pagers sound (annex 4)."""
    require(by, "radio.call", unit.territory)
    if not (address := alarm_address_of(unit)):
        raise Refused(_("{unit} has no alarm receiver in the register.").format(unit=unit))
    return _order(queue_call(ars.Alarm(address), unit.region, unit.name, unit, by), by)


def queue_call(
    signal: ars.Alarm | ars.AddressedCall,
    region: str,
    called: str,
    unit: Unit | None,
    by: Actor,
    *,
    is_alarm: bool = False,
) -> ToneCall:
    lock(Lock.UNITS)
    if not (channel := channels.channel_for(signal.tones, region)):
        raise Refused(_("No radio channel of this region can transmit."))
    if not is_alarm and (distress := _distress_in_the_way(signal.tones, channel, region)):
        raise Refused(
            _("{radio} is in distress. Acknowledge that first (article 81).").format(radio=distress)
        )
    now, route = timezone.now(), channels.route_of(channel, is_alarm=is_alarm)
    waiting = ToneCall.objects.filter(
        tones=signal.tones, route=route, state=_State.QUEUED, expires_at__gt=now
    )
    if not is_alarm and (call := waiting.first()):  # a double click
        return call
    call = ToneCall.objects.create(
        tones=signal.tones,
        answer=signal.confirmation,
        called=called,
        unit=unit,
        region=region,
        route=route,
        is_alarm=is_alarm,
        author=account_of(by),
        expires_at=now + _FRESH_FOR,
    )
    outbox.put([call], Lane.CALL_OUT if is_alarm else Lane.ROUTINE)
    _overdue.set(call.pk, call.expires_at + timedelta(seconds=3))  # it may be on the air as it expires
    live.publish("radio.calls")
    return call


def withdraw(call: ToneCall) -> None:
    if call.state == _State.QUEUED and not call.keyed_at:
        ToneCall.objects.filter(pk=call.pk).update(state=_State.NOT_SENT)
        outbox.withdraw([call])
        _overdue.cancel(call.pk)
        live.publish("radio.calls")


def wanted_call(call_id: int) -> ToneCall | None:
    return ToneCall.objects.filter(pk=call_id, state=_State.QUEUED, expires_at__gt=timezone.now()).first()


@transaction.atomic
def note_keying(call_id: int) -> bool:
    """The last check before the tones leave. From here on a confirmation counts."""
    lock(Lock.UNITS)
    if not (call := wanted_call(call_id)):
        return False
    if not call.is_alarm and _distress_in_the_way(call.tones, call.route.partition(":")[2], call.region):
        _overdue.cancel(call.pk)
        _move(call, _State.NOT_SENT)
        return False
    return bool(ToneCall.objects.filter(pk=call_id).update(keyed_at=timezone.now()))


@transaction.atomic
def note_sent(call_id: int) -> ToneCall | None:
    """Returns the call, if this is news."""
    lock(Lock.UNITS)
    if call := ToneCall.objects.filter(pk=call_id, state=_State.QUEUED).first():
        _overdue.start(call.pk, ANSWER_SECONDS.get(call.region))
        _move(call, _State.SENT)
    return call


def note_answer(tones: str) -> ToneCall | None:
    """Also one that comes after it was given up on. It answers the last such call that left."""
    keyed = ToneCall.objects.filter(answer=tones, keyed_at__gt=timezone.now() - _LATEST_ANSWER)
    if (call := keyed.order_by("-keyed_at").first()) and call.state != _State.ANSWERED:
        note_sent(call.pk)  # a quick answer overtakes the end of the transmission
        _overdue.cancel(call.pk)
        _move(call, _State.ANSWERED)
        return call
    return None


@deadlines.timer("radio.call_overdue", Lane.CALL_OUT)
def _overdue(call_id: int) -> None:
    """A call-out that waits for this call looks at it every second."""
    lock(Lock.UNITS)
    for call in ToneCall.objects.filter(pk=call_id):
        if call.state == _State.QUEUED:
            outbox.withdraw([call])
            _move(call, _State.NOT_SENT)
        elif call.state == _State.SENT and call.answer:
            _move(call, _State.UNANSWERED)


def _distress_in_the_way(tones: str, channel: str, region: str) -> Summons | None:
    """All other traffic stops (article 81b). The radio in distress may still be called."""
    distress = queries.distress_on(channel, region)
    return distress if distress and distress.heard.code != tones[:5] else None


def _order(call: ToneCall, by: User) -> ToneCall:
    kind = "radio.test_ordered" if call.is_test else "radio.call_ordered"
    journal.record(kind, by, call, called=call.called, tones=call.tones)
    return call


def _move(call: ToneCall, state: ToneCall.State) -> None:
    call.state = state
    call.save(update_fields=["state"])
    if call.is_test and state is _State.ANSWERED:
        journal.record("radio.test_passed", CENTRE, call, called=call.called)
    elif not call.is_alarm and state is _State.NOT_SENT:
        alarms.notify("radio.call_not_sent", call.tones, region=call.region, called=call.called)
    elif call.is_test and state is _State.UNANSWERED:
        alarms.notify("radio.test_failed", call.tones, region=call.region, called=call.called)
    live.publish("radio.calls")
