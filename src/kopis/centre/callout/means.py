"""The ways to alert a unit. Each hands the alarm to the app that carries it, and reads how it fares there."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection
from functools import cache

from django.conf import settings
from django.db.models import prefetch_related_objects
from django.utils import translation
from django.utils.translation import gettext as _

from kopis.centre.callout import summonses
from kopis.centre.callout.models import TO_MEMBERS, Alert, CallOut
from kopis.centre.callout.parameters import CREW_SECONDS, RING_SECONDS, WAIT_SECONDS
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import Refused
from kopis.centre.messaging import actions as messages
from kopis.centre.messaging import queries as messaging
from kopis.centre.messaging.models import Medium, OutgoingMessage
from kopis.centre.radio import actions as radio
from kopis.centre.radio.channels import channel_for
from kopis.centre.radio.models import ToneCall
from kopis.centre.radio.parameters import ANSWER_SECONDS
from kopis.centre.runtime.models import Link
from kopis.centre.telephone import actions as telephone
from kopis.centre.telephone.models import Leg
from kopis.centre.telephone.queries import can_dial
from kopis.centre.units import crews
from kopis.centre.units.models import Means, Member, Radio, Unit
from kopis.centre.units.queries import alarm_address_of, base_of, entry_of, plan_of
from kopis.centre.warning import actions as warning
from kopis.centre.warning.models import Delivery, Device, Pager, PublicWarning
from kopis.ports.speech import can_speak
from kopis.protocols import ars

_State = Alert.State


class Way(ABC):
    """`confirms` is false where silence is usual, and so no fault once another means has arrived."""

    confirms = True
    repeats_when_silent = True

    @abstractmethod
    def links(self, unit: Unit) -> list[str]:
        """The names of the configured links that could carry it."""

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

    def links(self, unit: Unit) -> list[str]:
        signal = self._signal(unit)
        channel = signal and channel_for(signal.tones, unit.region)
        return [f"Radio {channel}"] if channel else []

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


class _VehicleCall(_Tones):
    """An addressed call to a vehicle that is on the road. The dispatcher then tells the crew where to go."""

    def reaches(self, unit: Unit) -> bool:
        return True

    def send(self, alert: Alert, by: Actor) -> list[int]:
        unit = alert.call_out.unit
        if not (own := _radio_on_the_road(alert.call_out)):
            raise Refused(_("The register has nothing for it."))
        return [
            radio.queue_call(ars.AddressedCall(own.code), unit.region, str(own), unit, by, is_alarm=True).pk
        ]


class _WarningNetwork(Way):
    confirms = False

    def links(self, unit: Unit) -> list[str]:
        configured = (("POCSAG", settings.KOPIS.pocsag), ("DMR", settings.KOPIS.dmr))
        return [
            f"{name} {unit.region}"
            for name, links in configured
            for link in links
            if link.region == unit.region
        ]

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
        return _has(unit, "sirens")

    def send(self, alert: Alert, by: Actor) -> list[int]:
        return [warning.call_out_sirens(alert.call_out.unit, by, alert.call_out.incident).pk]

    def progress(self, alert: Alert) -> Alert.State:
        deliveries = Delivery.objects.filter(warning__in=alert.carriers)
        if deliveries.filter(state__in=Delivery.CONFIRMED).exists():
            return _State.SOUNDED
        hopeful = deliveries.filter(warning=alert.carriers[-1]).exclude(state__in=Delivery.FAILURES)
        progress = super().progress(alert)
        return _State.UNANSWERED if progress == _State.SENT and not hopeful.exists() else progress


class _Page(_WarningNetwork):
    def reaches(self, unit: Unit) -> bool:
        return _has(unit, "pagers")

    def send(self, alert: Alert, by: Actor) -> list[int]:
        call = alert.call_out
        return [warning.page(call.unit.pagers.all(), order_text(call), by, call.incident).pk]


class _Texts(Way):
    """It is confirmed once the least crew has said that it is coming."""

    def links(self, unit: Unit) -> list[str]:
        ways = [*messaging.ways(Medium.TEXT), *(messaging.ways(Medium.MAIL) if _mails(unit) else ())]
        return [title for way in ways for title in way.titles]

    def reaches(self, unit: Unit) -> bool:
        return bool(members_of(unit))

    def send(self, alert: Alert, by: Actor) -> list[int]:
        if not self.links(alert.call_out.unit):
            raise Refused(_("No link for texts is set up."))
        return summonses.send(alert.call_out, order_text(alert.call_out))

    def progress(self, alert: Alert) -> Alert.State:
        if summonses.crew_of(alert.call_out).is_whole:
            return _State.CONFIRMED
        states, theirs = (
            set(summonses.messages_of(alert.call_out).values_list("state", flat=True)),
            OutgoingMessage.State,
        )
        if theirs.DELIVERED in states:
            return _State.DELIVERED
        return (
            _State.SENT
            if theirs.SENT in states
            else _State.QUEUED
            if theirs.QUEUED in states
            else _State.UNANSWERED
        )

    def withdraw(self, alert: Alert) -> None:
        messages.withdraw(summonses.messages_of(alert.call_out))

    def patience(self, region: str) -> int:
        return CREW_SECONDS.get(region)

    def detail(self, alert: Alert) -> str:
        people = summonses.messages_of(alert.call_out).values("about").distinct()
        delivered = people.filter(state=OutgoingMessage.State.DELIVERED).count()
        return f"{delivered}/{people.count()}" if delivered else f"{people.count()}×"


class _Telephone(Way):
    """Each member is rung and hears the alarm. It is confirmed as texts are."""

    def links(self, unit: Unit) -> list[str]:
        return ["SIP"] if can_dial() and can_speak() else []

    def reaches(self, unit: Unit) -> bool:
        return bool(members_of(unit))

    def send(self, alert: Alert, by: Actor) -> list[int]:
        if not self.links(alert.call_out.unit):
            raise Refused(_("A call to members needs an exchange and the program espeak-ng."))
        return summonses.ring(alert.call_out, order_text(alert.call_out, is_spoken=True))

    def progress(self, alert: Alert) -> Alert.State:
        if summonses.crew_of(alert.call_out).is_whole:
            return _State.CONFIRMED
        rings = summonses.rings_of(alert.call_out)
        if rings.exclude(answered_at=None).exists():
            return _State.DELIVERED
        return _State.SENT if rings.exclude(state=Leg.State.WANTED).exists() else _State.QUEUED

    def withdraw(self, alert: Alert) -> None:
        telephone.withdraw(summonses.subjects_of(alert.call_out), even_answered=True)

    def patience(self, region: str) -> int:
        return RING_SECONDS.get(region)

    def detail(self, alert: Alert) -> str:
        people = summonses.rings_of(alert.call_out).values("number").distinct()
        return f"{people.exclude(answered_at=None).count()}/{people.count()}"


WAYS: dict[str, Way] = {
    Means.TONES_SIREN: _Tones(ars.Alerting.SIREN),
    Means.TONES_PAGER: _Tones(ars.Alerting.PAGER),
    Means.STATION_CALL: _Tones(None),
    Means.FIRE_ALARM: _FireAlarm(),
    Means.PAGE: _Page(),
    Means.SMS: _Texts(),
    Means.TELEPHONE: _Telephone(),
    Means.VEHICLE_CALL: _VehicleCall(None),
}
# These reach a crew wherever it is.
_PERSONAL = (Means.TONES_PAGER, Means.PAGE, *TO_MEMBERS)


def order_text(call: CallOut, *, is_spoken: bool = False) -> str:
    """In the centre's language, and without what the caller said."""
    incident = call.incident
    position = "{:.5f},{:.5f}".format(*incident.position) if incident.position and not is_spoken else ""
    with translation.override(settings.LANGUAGE_CODE):
        heading = _("DRILL, CALL-OUT") if settings.KOPIS.mode == "drill" else _("CALL-OUT")
        said = [f"{heading} {call.label}", str(incident), incident.where, incident.unit_words, position]
        return (". " if is_spoken else " / ").join(filter(None, said))


def means_of(unit: Unit) -> list[Means]:
    """Those of its plan; without one, the first that reaches it, if possible over a configured link."""
    if planned := plan_of(unit).means:
        return [Means(means) for means in planned]
    reaching = (
        Means(means) for means, way in WAYS.items() if means != Means.VEHICLE_CALL and way.reaches(unit)
    )
    unlinked = []
    for means in reaching:
        if WAYS[means].links(unit):
            return [means]
        unlinked.append(means)
    return unlinked[:1]


def means_for(call: CallOut) -> list[Means]:
    """No siren sounds for a crew that is on the road."""
    if call.assignments.filter(is_from_base=True).exists():
        return means_of(call.unit)
    return means_on_the_road(call.unit, has_radio=bool(_radio_on_the_road(call)))


def means_on_the_road(unit: Unit, *, has_radio: bool) -> list[Means]:
    personal = [means for means in means_of(unit) if means in _PERSONAL]
    return (
        [Means.VEHICLE_CALL, *(one for one in personal if one != Means.TONES_PAGER)]
        if has_radio
        else personal
    )


def units_with_means(keys: list[int]) -> dict[int, Unit]:
    """For asking many about their means, in a fixed number of queries."""
    units = Unit.objects.select_related("alert_plan", "entry__station").in_bulk(keys)
    stations = [entry.station for unit in units.values() if (entry := entry_of(unit)) and entry.station]
    prefetch_related_objects(stations, "radios")

    @cache
    def having(register: str) -> set[int | None]:
        model: type[Device | Pager] = Device if register == "sirens" else Pager
        return set(model._default_manager.filter(unit__in=keys).order_by().values_list("unit", flat=True))

    @cache
    def members() -> defaultdict[int, list[Member]]:
        by_unit = defaultdict(list)
        for member in Member.objects.filter(unit__in=keys):
            by_unit[member.unit_id].append(member)
        return by_unit

    for unit in units.values():
        vars(unit).update(_registers=having, _members=members)
    return units


def obstacle(means: Means, unit: Unit, down: Collection[str]) -> str:
    """Why it would not leave now, in words. `down` are the names of the links that are."""
    if means == Means.VEHICLE_CALL:
        return ""
    if not WAYS[means].reaches(unit):
        return _("The register has nothing for it.")
    if not set(WAYS[means].links(unit)) - set(down):
        return _("not connected")
    if means in TO_MEMBERS and not (crew := crews.available(unit, members_of(unit))).is_whole:
        return _("can't make a crew: {lack}").format(lack=crew.lack)
    return ""


def links_down() -> set[str]:
    """Those of which no node has one up."""
    states = [
        (link.name.partition(" #")[0] if link.name.startswith("SMS") else link.name, link.state)
        for link in Link.objects.all()
    ]
    return {name for name, _state in states} - {name for name, state in states if state is Link.State.UP}


def members_of(unit: Unit) -> list[Member]:
    known = vars(unit).get("_members")
    return list(unit.members.all() if known is None else known()[unit.pk])


def _mails(unit: Unit) -> bool:
    return bool(messaging.ways(Medium.MAIL)) and any(member.email for member in members_of(unit))


def _has(unit: Unit, register: str) -> bool:
    """Whether it has any sirens or pagers."""
    known = vars(unit).get("_registers")
    return bool(getattr(unit, register).exists() if known is None else unit.pk in known(register))


def _radio_on_the_road(call: CallOut) -> Radio | None:
    return Radio.objects.filter(vehicle__assignments__call_outs=call).exclude(code="").first()
