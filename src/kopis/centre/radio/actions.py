import re
from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import alarms, journal, live, outbox
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import Lane, User
from kopis.centre.core.rights import require
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Unit
from kopis.centre.radio import signals
from kopis.centre.radio.models import AlarmReceiver, Heard, Radio, ToneCall
from kopis.protocols import ars

_MOVES = {
    ars.Activity.ON_THE_WAY: Unit.Status.ON_THE_WAY,
    ars.Activity.ON_SCENE: Unit.Status.ON_SCENE,
    ars.Activity.RETURNING: Unit.Status.RETURNING,
    ars.Activity.AT_BASE: Unit.Status.READY,
    ars.Activity.READY: Unit.Status.READY,
}


@transaction.atomic
def add_radio(unit: Unit, code: str, call_sign: str, kind: ars.RadioKind, by: User | None) -> Radio:
    require(by, "radio.manage", unit.territory)
    if not re.fullmatch("[0-9]{5}", code):
        raise Refused(_("A radio's code is five digits, not {code}.").format(code=code))
    journal.record("radio.added", by, unit, unit=unit.name, code=code)
    return Radio.objects.create(unit=unit, code=code, call_sign=call_sign, kind=kind)


@transaction.atomic
def add_alarm_receiver(unit: Unit, address: str, by: User | None) -> AlarmReceiver:
    require(by, "radio.manage", unit.territory)
    if not ars.is_alarm_address(address):
        raise Refused(_("An alarm address is like 69B00 to 69B24, not {code}.").format(code=address))
    journal.record("radio.added", by, unit, unit=unit.name, code=address)
    return AlarmReceiver.objects.create(unit=unit, address=address)


@transaction.atomic
def hear(tones: str, region: str) -> None:
    """Every sequence is logged. One that is unknown changes nothing."""
    heard = Heard(tones=tones[:40], region=region)
    match ars.read_sequence(tones):
        case ars.StatusReport() as report:
            _take_status(heard, report)
        case ars.Confirmation(address):
            heard.unit = Unit.objects.filter(alarm_receiver__address=address).first()
            if heard.unit:
                signals.alarm_confirmed.send(None, unit=heard.unit)
    heard.save()
    live.publish("radio")


def queue_call(tones: str, region: str, fresh_for: timedelta) -> ToneCall:
    call = ToneCall.objects.create(tones=tones, region=region, expires_at=timezone.now() + fresh_for)
    outbox.put([call], Lane.CALL_OUT)
    return call


def withdraw(call: ToneCall) -> None:
    ToneCall.objects.filter(pk=call.pk, sent_at=None).update(expires_at=timezone.now())
    outbox.withdraw([call])


def wanted_call(call_id: int) -> ToneCall | None:
    return ToneCall.objects.filter(pk=call_id, sent_at=None, expires_at__gt=timezone.now()).first()


@transaction.atomic
def note_sent(call: ToneCall) -> None:
    call.sent_at = timezone.now()
    call.save(update_fields=["sent_at"])
    signals.call_sent.send(None, call=call)


def _take_status(heard: Heard, report: ars.StatusReport) -> None:
    radio = Radio.objects.filter(code=report.code).first()
    activities = report.activities(ars.RadioKind(radio.kind) if radio else None)
    heard.code, heard.status, heard.activities = report.code, report.status, list(activities)
    heard.call_sign = radio.call_sign if radio else ars.call_sign_of(report.code) or ""
    if ars.Activity.DISTRESS in activities:
        alarms.notify(
            "radio.distress", report.code, region=heard.region, radio=heard.call_sign or report.code
        )
    if radio:
        heard.unit = radio.unit
        if status := _MOVES.get(activities[0]):
            if status in (Unit.Status.ON_THE_WAY, Unit.Status.ON_SCENE):
                signals.unit_turned_out.send(None, unit=radio.unit)
            incidents.move_unit(radio.unit, status, radio.call_sign)
