"""What a master asks right before it transmits, and notes right after."""

from datetime import timedelta

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from kopis.centre.core import alarms
from kopis.centre.warning import bulk
from kopis.centre.warning.actions.orders import dispatch, proof, records, stopping
from kopis.centre.warning.models import Carrier, Delivery, Master, PublicWarning, Purpose, Transmission
from kopis.protocols.jsvv import TEST
from kopis.protocols.jsvv.layer1 import PagedOrder

_ECHO_WITHIN = timedelta(seconds=30)
_CLOCK_SLACK = timedelta(seconds=2)  # after a clock is set back, an order's age is unknown
_State = Delivery.State


def is_wanted(transmission_id: int) -> bool:
    return _wanted(transmission_id).exists()


def check(transmission_id: int) -> tuple[Transmission | None, bool]:
    """The transmission, if it is still wanted; and whether the other layer owes its devices a STOP."""
    transmission = _wanted(transmission_id).select_related("warning__centre").first()
    return transmission, bool(transmission and _stops_before(transmission))


def is_behind_a_stop(transmission: Transmission) -> bool:
    """Whether the other layer is yet to send an earlier STOP, which would then silence this order."""
    on_duty = Master.objects.filter(region=transmission.region, on_duty_until__gt=timezone.now())
    stops = _stops_before(transmission)
    return bool(stops) and any(
        Carrier(s.carrier).layer in on_duty.values_list("layer", flat=True) for s in stops
    )


def drop_late_stops(transmission: Transmission) -> None:
    """The devices that this layer starts have had the STOP here, so the other layer spares them."""
    if not _stops_before(transmission):
        return
    with transaction.atomic():
        records.take_turn()
        alike = transmission.warning.transmissions.filter(
            region=transmission.region, carrier=transmission.carrier
        )
        devices = {key for keys in alike.values_list("devices", flat=True) for key in keys}
        for stop in {late.warning for late in _stops_before(transmission)}:
            stopping.cancel_for(stop, devices)
            dispatch.settle(stop)


@transaction.atomic
def note_sent(transmission: Transmission, master: str) -> None:
    """Also for one that was cancelled while it was on the air: the devices have heard it."""
    warning, now = transmission.warning, timezone.now()
    records.take_turn(warning)
    Transmission.objects.filter(pk=transmission.pk).update(
        state=Transmission.State.SENT, sent_at=now, master=master
    )
    reached = warning.deliveries.filter(device__in=bulk.among(transmission.devices))
    news = reached.filter(state__in=[_State.QUEUED, _State.NOT_SENT, _State.CANCELLED])
    if transmission.carrier == Carrier.DMR:
        news = reached.filter(Q(pk__in=news) | Q(state=_State.UNCONFIRMABLE))
        proof.expect(warning, news, sent_at=Coalesce(F("sent_at"), now))
    else:
        news.filter(blocked_until__gt=now).update(state=_State.IGNORED, sent_at=now, settled_at=now)
        proof.expect(warning, news.filter(proof.can_answer(transmission.region)), sent_at=now)
        news.update(state=_State.UNCONFIRMABLE, sent_at=now)
    dispatch.settle(warning)
    records.announce(warning)


def note_overheard(region: str, address: int, paged: PagedOrder) -> None:
    """Layer 1 can be forged, so an order on its channel that is no echo of ours is an alarm."""
    since = timezone.now() - _ECHO_WITHIN
    ours = Transmission.objects.filter(region=region, carrier=Carrier.POCSAG, warning__words=str(paged.order))
    ours = ours.filter(Q(sent_at__gt=since) | Q(sent_at=None, warning__expires_at__gt=since))
    called = {number for pairs in ours.values_list("addresses", flat=True) for _type, number in pairs}
    if address not in called and paged.order != TEST:
        facts = {"order": str(paged.order), "address": address, "where": region}
        alarms.notify("warning.foreign_page", f"{region}:{paged.order}", region=region, **facts)


def _wanted(transmission_id: int) -> QuerySet[Transmission]:
    """The check at the transmitter: approved, not stopped since, and still fresh."""
    return Transmission.objects.filter(
        pk=transmission_id,
        state=Transmission.State.QUEUED,
        warning__released_at__lte=timezone.now() + _CLOCK_SLACK,
        warning__expires_at__gt=timezone.now(),
    )


def _stops_before(transmission: Transmission) -> list[Transmission]:
    warning: PublicWarning = transmission.warning
    if warning.purpose == Purpose.STOP:
        return []
    stops: QuerySet[Transmission] = Transmission.objects.filter(
        state=Transmission.State.QUEUED,
        region=transmission.region,
        warning__purpose=Purpose.STOP,
        warning__released_at__lte=warning.released_at,
    ).exclude(carrier=transmission.carrier)
    devices = set(transmission.devices)
    return [stop for stop in stops if not devices.isdisjoint(stop.devices)]
