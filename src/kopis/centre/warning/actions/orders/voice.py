"""Live voice (2.2.4.2): an opening gong, speech for at most ten minutes, and a closing gong."""

from contextlib import suppress
from datetime import timedelta

from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.runtime import deadlines
from kopis.centre.runtime.models import Lane
from kopis.centre.warning import bulk, queries
from kopis.centre.warning.actions.orders import creating, records, stopping
from kopis.centre.warning.models import Delivery, Master, PublicWarning, Speech
from kopis.centre.warning.planning import busy
from kopis.centre.warning.request import Request
from kopis.protocols.audio import RATE
from kopis.protocols.jsvv import Gong, LiveInput, Order

TOPIC = stopping.SPEECH_TOPIC
ORDER = Order.activation(Gong.OPENING, LiveInput.CENTRE_VOICE)
LIMIT = timedelta(minutes=10)  # 5.4.9
MOST_BYTES = 2 * RATE * 5
_DESERTED_AFTER = timedelta(seconds=90)
_STALE_AFTER = timedelta(seconds=5)
_LAST_WORDS_SECONDS = 2


def open_lines(network: str) -> list[PublicWarning]:
    speaking = PublicWarning.objects.filter(speaks_until__gt=timezone.now() - _DESERTED_AFTER)
    return [warning for warning in speaking if network in warning.networks]


def open_microphone(warning: PublicWarning) -> None:
    if any(map(open_lines, warning.networks)):
        raise Refused(_("Someone is speaking in this region, and its radio carries one voice."))
    warning.speaks_until = timezone.now() + LIMIT
    warning.save(update_fields=["speaks_until"])
    _over.start(warning.pk, _DESERTED_AFTER.total_seconds())


@transaction.atomic
def speak(order: PublicWarning, pcm: bytes, by: User) -> None:
    """`pcm` is the next moment of speech, as an audio port takes it."""
    warning = _hold(order, by)
    now = timezone.now()
    if not warning.speaks_until or warning.speaks_until <= now:
        raise Refused(_("Live voice has ended"))
    if len(pcm) % 2 or len(pcm) > MOST_BYTES:
        raise Refused(_("Send at most 5 seconds of 16-bit samples at a time."))
    for region in warning.networks:
        if not Master.objects.filter(region=region, layer=Master.VOICE, on_duty_until__gt=now).exists():
            if len(warning.networks) == 1:
                raise Refused(_("The radio for live voice is down. Nobody hears you."))
            if not warning.speech.exists():
                records.alarm("warning.voice_lost", warning, region)
    Speech.objects.create(warning=warning, pcm=pcm, at=now)
    warning.speech.filter(at__lt=now - _STALE_AFTER).delete()
    _over.set(warning.pk, min(warning.speaks_until, now + _DESERTED_AFTER))
    live.publish(TOPIC)


@transaction.atomic
def finish(order: PublicWarning, by: User) -> None:
    warning = _hold(order, by)
    if warning.speaks_until:
        stopping.call_off(warning)
        warning.speaks_until = min(
            warning.speaks_until, timezone.now() + timedelta(seconds=_LAST_WORDS_SECONDS)
        )
        warning.save(update_fields=["speaks_until"])
        _over.set(warning.pk, warning.speaks_until)


def speech_after(region: str, last: int) -> list[tuple[int, bytes]]:
    """Words that have waited for seconds are dropped."""
    speech = Speech.objects.filter(
        pk__gt=last, at__gt=timezone.now() - _STALE_AFTER, warning__in=open_lines(region)
    )
    return [(key, bytes(pcm)) for key, pcm in speech.order_by("pk").values_list("pk", "pcm")]


def _hold(order: PublicWarning, by: User) -> PublicWarning:
    """Gives the order itself, or the part of it that is spoken."""
    require(by, "warning.send")
    records.lock_orders(order)
    main = order.part_of or order
    if by.pk not in (main.author_id, main.approved_by_id):
        raise Forbidden(_("Only whoever ordered or approved it can speak."))
    return queries.spoken_part(order) or order


@deadlines.timer("warning.voice_over", Lane.WARNING)
def _over(key: int) -> None:
    """Devices that have had a graver order since are spared the STOP."""
    lock(Lock.ORDERS)
    warning, now = PublicWarning.objects.get(pk=key), timezone.now()
    if not (until := warning.speaks_until) or _waits_for_its_devices(warning):
        return
    stopping.close_microphone(warning)
    if now - until > _DESERTED_AFTER:  # the centre was down, and the devices have timed out
        stopping.call_off(warning)
        return
    loads = busy.loads_of(bulk.values(warning.deliveries.all(), "device"))
    resting = stopping.silence(loads, lambda _key, load: load.warning == warning, Delivery.Reason.WITHDRAWN)
    if resting:
        with suppress(Refused):  # only panels are left
            creating.send_as_the_centre(
                Request(order=str(Order.activation(Gong.CLOSING)), devices=sorted(resting))
            )


def _waits_for_its_devices(warning: PublicWarning) -> bool:
    """Nobody speaks before the gong, so the time counts from when the last input has opened."""
    now, until = timezone.now(), warning.speaks_until
    if warning.deliveries.filter(state__in=Delivery.UNSENT).exists():
        opened_at = now
    else:
        opened_at = warning.deliveries.aggregate(last=Max("sent_at"))["last"]
    if not until or until <= now or not opened_at or opened_at + _DESERTED_AFTER <= now:
        return False
    warning.speaks_until = opened_at + LIMIT
    warning.save(update_fields=["speaks_until"])
    _over.set(warning.pk, opened_at + _DESERTED_AFTER)
    records.announce(warning)
    return True
