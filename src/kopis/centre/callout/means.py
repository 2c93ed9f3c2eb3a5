"""The ways to alert a unit. Each hands the alarm to the app that carries it, and reads how it fares there."""

from abc import ABC, abstractmethod

from django.utils.translation import gettext_lazy

from kopis.centre.callout.models import Alert, AlertPlan, Means
from kopis.centre.core.models import User
from kopis.centre.core.parameters import Parameter
from kopis.centre.incidents.models import Unit
from kopis.centre.radio import actions as radio
from kopis.centre.radio import queries as register
from kopis.centre.radio.actions.calls import ANSWER_SECONDS
from kopis.centre.radio.models import ToneCall
from kopis.protocols import ars

_State = Alert.State


WAIT_SECONDS = Parameter(
    "callout.wait_seconds",
    gettext_lazy("Seconds to wait for word of a unit's siren, page or SMS"),
    45,
    (5, 600),
    True,
)


class Way(ABC):
    confirms = True
    repeats_when_silent = True

    @abstractmethod
    def reaches(self, unit: Unit) -> bool: ...

    @abstractmethod
    def send(self, alert: Alert, by: User | None) -> list[int]:
        """One try. Gives the keys of the new rows that carry it, or raises `Refused`."""

    @abstractmethod
    def progress(self, alert: Alert) -> Alert.State:
        """That of the last try, unless an earlier one has arrived."""

    @abstractmethod
    def withdraw(self, alert: Alert) -> None:
        """What has not left yet never will."""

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

    def send(self, alert: Alert, by: User | None) -> list[int]:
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

    def patience(self, region: str) -> int:
        return ANSWER_SECONDS.get(region)

    def detail(self, alert: Alert) -> str:
        return " ".join({call.tones for call in ToneCall.objects.filter(pk__in=alert.carriers)})

    def _signal(self, unit: Unit) -> ars.Alarm | ars.AddressedCall | None:
        if self._alerting:
            return (
                ars.Alarm(address, self._alerting) if (address := register.alarm_address_of(unit)) else None
            )
        return ars.AddressedCall(base.code) if (base := register.base_of(unit)) and base.code else None


WAYS: dict[str, Way] = {
    Means.TONES_SIREN: _Tones(ars.Alerting.SIREN),
    Means.TONES_PAGER: _Tones(ars.Alerting.PAGER),
    Means.STATION_CALL: _Tones(None),
}


def plan_of(unit: Unit) -> AlertPlan:
    return getattr(unit, "alert_plan", None) or AlertPlan()


def means_of(unit: Unit) -> list[Means]:
    """Those of its plan; without one, the first that reaches it."""
    if planned := plan_of(unit).means:
        return [Means(means) for means in planned]
    return next(([Means(means)] for means, way in WAYS.items() if way.reaches(unit)), [])
