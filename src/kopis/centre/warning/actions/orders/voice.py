"""Live voice (2.2.4.2): an opening gong, speech for at most ten minutes, and a closing gong."""

from contextlib import suppress
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import deadlines, live
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.warning import bulk, queries, signals
from kopis.centre.warning.actions.orders import ordering, records
from kopis.centre.warning.models import Master, PublicWarning, Speech
from kopis.centre.warning.request import Request
from kopis.protocols.audio import RATE
from kopis.protocols.jsvv import STOP, Gong, LiveInput, Order

TOPIC = "_speech"
ORDER = Order.activation(Gong.OPENING, LiveInput.CENTRE_VOICE)
LIMIT = timedelta(minutes=10)  # 5.4.9
MOST_BYTES = 2 * RATE * 5
_DESERTED_AFTER = timedelta(seconds=90)
_STALE_AFTER = timedelta(seconds=5)
_LAST_WORDS_SECONDS = 2


def open_lines(region: str) -> QuerySet[PublicWarning]:
    speaking = PublicWarning.objects.filter(
        speaks_until__isnull=False, released_at__gt=timezone.now() - LIMIT
    )
    return speaking.filter(pk__in=[warning.pk for warning in speaking if region in warning.regions])


@transaction.atomic
def speak(warning: PublicWarning, pcm: bytes, by: User) -> None:
    """`pcm` is the next moment of speech, as an audio port takes it."""
    _hold(warning, by)
    now = timezone.now()
    if not warning.speaks_until or warning.speaks_until <= now:
        raise Refused(_("Live voice has ended"))
    if len(pcm) % 2 or len(pcm) > MOST_BYTES:
        raise Refused(_("Send at most 5 seconds of 16-bit samples at a time."))
    for region in warning.regions:
        if not Master.objects.filter(region=region, layer=Master.VOICE, on_duty_until__gt=now).exists():
            if len(warning.regions) == 1:
                raise Refused(_("The radio for live voice is down. Nobody hears you."))
            if not warning.speech.exists():
                records.alarm("warning.voice_lost", warning, region)
    Speech.objects.create(warning=warning, pcm=pcm, at=now)
    warning.speech.filter(at__lt=now - _STALE_AFTER).delete()
    _over.set(warning.pk, min(warning.speaks_until, now + _DESERTED_AFTER))
    live.publish(TOPIC)


@transaction.atomic
def finish(warning: PublicWarning, by: User) -> None:
    _hold(warning, by)
    if warning.speaks_until:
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


def _hold(warning: PublicWarning, by: User) -> None:
    require(by, "warning.send")
    records.take_turn(warning)
    if by.pk not in (warning.author_id, warning.approved_by_id):
        raise Forbidden(_("Only whoever ordered or approved it can speak."))


@receiver(signals.releasing)
def _open(warning: PublicWarning, **_kwargs: object) -> None:
    if not warning.is_spoken:
        return
    if any(open_lines(region).exists() for region in warning.regions):
        raise Refused(_("Someone is speaking in this region, and its radio carries one voice."))
    warning.speaks_until = timezone.now() + LIMIT
    warning.save(update_fields=["speaks_until"])
    _over.set(warning.pk, timezone.now() + _DESERTED_AFTER)


@receiver(signals.order_settled)
def _close_if_stopped(warning: PublicWarning, **_kwargs: object) -> None:
    if warning.speaks_until and warning.state == PublicWarning.State.STOPPED:
        _close(warning)


@deadlines.timer("warning.voice_over")
def _over(key: int) -> None:
    """Devices that have had a graver order since are spared the STOP."""
    records.take_turn()
    warning = PublicWarning.objects.get(pk=key)
    if not (until := warning.speaks_until):
        return
    _close(warning)
    if timezone.now() - until > _DESERTED_AFTER:  # the centre was down, and the devices have timed out
        return
    devices = bulk.values(warning.deliveries.exclude(sent_at=None), "device")
    resting = sorted(devices - queries.busy_devices(devices))
    with suppress(Refused):  # none is left
        for order in (STOP, Order.activation(Gong.CLOSING)):
            ordering.send(Request(order=str(order), devices=resting), None)


def _close(warning: PublicWarning) -> None:
    warning.speaks_until, warning.ended_at = None, timezone.now()
    warning.save(update_fields=["speaks_until", "ended_at"])
    warning.speech.all().delete()
    records.record("warning.voice_ended", None, warning)
    live.publish(TOPIC)
