"""The ways to alert a unit. Each hands the alarm to the app that carries it, and reads how it fares there."""

from abc import ABC, abstractmethod

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _

from kopis.centre.callout.models import Alert, CallOut
from kopis.centre.callout.parameters import WAIT_SECONDS
from kopis.centre.core.actors import Actor
from kopis.centre.radio import actions as radio
from kopis.centre.radio.models import ToneCall
from kopis.centre.radio.parameters import ANSWER_SECONDS
from kopis.centre.sms import actions as sms
from kopis.centre.sms.models import Message
from kopis.centre.units.models import Means, Unit
from kopis.centre.units.queries import alarm_address_of, base_of, plan_of
from kopis.centre.warning import actions as warning
from kopis.centre.warning.models import Delivery, PublicWarning
from kopis.protocols import ars

_State = Alert.State


class Way(ABC):
    """`confirms` is false where silence is usual, and so no fault once another means has arrived."""

    confirms = True
    repeats_when_silent = True

    @abstractmethod
    def reaches(self, unit: Unit) -> bool: ...

    @abstractmethod
    def send(self, alert: Alert, by: Actor) -> list[int]:
        """One try. Gives the keys of the new rows that carry it, or raises `Refused`."""

    @abstractmethod
    def progress(self, alert: Alert) -> Alert.State:
        """That of the last try, unless an earlier one has arrived."""

    @abstractmethod
    def withdraw(self, alert: Alert) -> None:
        """What has not left yet never will."""

    def drop_repeats(self, alert: Alert) -> None:  # noqa: B027
        """The unit has its alarm. A spare text or page does no harm, so by default it goes on."""

    def patience(self, region: str) -> int:
        """Seconds from sending until silence counts as no answer."""
        return WAIT_SECONDS.get(region)

    def detail(self, alert: Alert) -> str:
        """For the timeline."""
        return ""


class _Tones(Way):
    """Without `alerting`, an addressed call to the base radio of the unit's station."""

    def __init__(self, alerting: ars.Alerting | None) -> None:
        self._alerting = alerting

    def reaches(self, unit: Unit) -> bool:
        return self._signal(unit) is not None

    def send(self, alert: Alert, by: Actor) -> list[int]:
        unit = alert.call_out.unit
        signal = self._signal(unit)
        assert signal
        return [radio.queue_call(signal, unit.region, unit.name, unit, by, is_alarm=True).pk]

    def progress(self, alert: Alert) -> Alert.State:
        states = [call.state for call in ToneCall.objects.filter(pk__in=alert.carriers).order_by("id")]
        return _State.CONFIRMED if ToneCall.State.ANSWERED in states else _State(states[-1])

    def withdraw(self, alert: Alert) -> None:
        for call in ToneCall.objects.filter(pk__in=alert.carriers):
            radio.withdraw(call)

    def drop_repeats(self, alert: Alert) -> None:
        if alert.tries > 1:
            self.withdraw(alert)

    def patience(self, region: str) -> int:
        return ANSWER_SECONDS.get(region)

    def detail(self, alert: Alert) -> str:
        return " ".join({call.tones for call in ToneCall.objects.filter(pk__in=alert.carriers)})

    def _signal(self, unit: Unit) -> ars.Alarm | ars.AddressedCall | None:
        if self._alerting:
            return ars.Alarm(address, self._alerting) if (address := alarm_address_of(unit)) else None
        return ars.AddressedCall(base.code) if (base := base_of(unit)) and base.code else None


class _WarningNetwork(Way):
    confirms = False

    def progress(self, alert: Alert) -> Alert.State:
        order = PublicWarning.objects.get(pk=alert.carriers[-1])
        if order.state == PublicWarning.State.SENDING:
            return _State.QUEUED
        has_left = order.state == PublicWarning.State.SENT or (
            order.state in PublicWarning.UNDER_STOP and order.transmissions.exclude(sent_at=None).exists()
        )
        return _State.SENT if has_left else _State.NOT_SENT

    def withdraw(self, alert: Alert) -> None:
        for order in PublicWarning.objects.filter(pk__in=alert.carriers):
            warning.call_off(order)


class _FireAlarm(_WarningNetwork):
    """A siren that can't answer is not sounded again; one that reports a failure is."""

    repeats_when_silent = False

    def reaches(self, unit: Unit) -> bool:
        return unit.sirens.exists()

    def send(self, alert: Alert, by: Actor) -> list[int]:
        return [warning.call_out_sirens(alert.call_out.unit, by, alert.call_out.assignment.incident).pk]

    def progress(self, alert: Alert) -> Alert.State:
        deliveries = Delivery.objects.filter(warning__in=alert.carriers)
        if deliveries.filter(state__in=Delivery.CONFIRMED).exists():
            return _State.SOUNDED
        hopeful = deliveries.filter(warning=alert.carriers[-1]).exclude(state__in=Delivery.FAILURES)
        progress = super().progress(alert)
        return _State.UNANSWERED if progress == _State.SENT and not hopeful.exists() else progress


class _Page(_WarningNetwork):
    def reaches(self, unit: Unit) -> bool:
        return unit.pagers.exists()

    def send(self, alert: Alert, by: Actor) -> list[int]:
        call = alert.call_out
        return [warning.page(call.unit.pagers.all(), order_text(call), by, call.assignment.incident).pk]


class _Texts(Way):
    """It has arrived once one member's phone has it."""

    def reaches(self, unit: Unit) -> bool:
        return unit.members.exists()

    def send(self, alert: Alert, by: Actor) -> list[int]:
        unit, text = alert.call_out.unit, order_text(alert.call_out)
        return [sms.notify(member.phone, text, by, region=unit.region).pk for member in unit.members.all()]

    def progress(self, alert: Alert) -> Alert.State:
        messages = list(Message.objects.filter(pk__in=alert.carriers).order_by("id"))
        if any(message.state == Message.State.DELIVERED for message in messages):
            return _State.DELIVERED
        latest = set({message.number: message.state for message in messages}.values())
        if latest & {Message.State.SENT, Message.State.UNCONFIRMED}:
            return _State.SENT
        return _State.QUEUED if Message.State.QUEUED in latest else _State.UNANSWERED

    def withdraw(self, alert: Alert) -> None:
        for message in Message.objects.filter(pk__in=alert.carriers, state=Message.State.QUEUED):
            sms.withdraw(message)

    def detail(self, alert: Alert) -> str:
        numbers = Message.objects.filter(pk__in=alert.carriers).values("number").distinct()
        delivered = numbers.filter(state=Message.State.DELIVERED).count()
        return f"{delivered}/{numbers.count()}" if delivered else f"{numbers.count()}×"


WAYS: dict[str, Way] = {
    Means.TONES_SIREN: _Tones(ars.Alerting.SIREN),
    Means.TONES_PAGER: _Tones(ars.Alerting.PAGER),
    Means.STATION_CALL: _Tones(None),
    Means.FIRE_ALARM: _FireAlarm(),
    Means.PAGE: _Page(),
    Means.SMS: _Texts(),
}


def order_text(call: CallOut) -> str:
    """In the centre's language, and without what the caller said."""
    incident = call.assignment.incident
    position = "{:.5f},{:.5f}".format(*incident.position) if incident.position else ""
    with translation.override(settings.LANGUAGE_CODE):
        heading = _("DRILL, CALL-OUT") if settings.KOPIS.mode == "drill" else _("CALL-OUT")
        return " / ".join(filter(None, [f"{heading} {call.unit}", str(incident), incident.where, position]))


def means_of(unit: Unit) -> list[Means]:
    """Those of its plan; without one, the first that reaches it."""
    if planned := plan_of(unit).means:
        return [Means(means) for means in planned]
    return next(([Means(means)] for means, way in WAYS.items() if way.reaches(unit)), [])
