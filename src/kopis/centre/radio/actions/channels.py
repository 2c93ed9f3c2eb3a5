"""A channel on which nothing is heard for too long may be a dead receiver (article 24)."""

from django.db import transaction
from django.utils import timezone

from kopis.centre.core import alarms
from kopis.centre.db import live
from kopis.centre.radio.channels import channels_of
from kopis.centre.radio.models import Channel
from kopis.centre.runtime import deadlines
from kopis.centre.runtime.models import Deadline


@transaction.atomic
def open_channels() -> None:
    """At a node's start. A restart does not begin the wait anew."""
    configured = channels_of()
    for name, link in configured.items():
        channel = Channel.objects.update_or_create(name=name, defaults={"region": link.region})[0]
        if not Deadline.objects.filter(kind=_silent.kind, key=channel.pk).exists():
            _watch(channel)
    for channel in Channel.objects.exclude(name__in=configured):
        alarms.clear("radio.silent", channel.name)
        alarms.clear("radio.not_recording", channel.name)
        channel.delete()


@transaction.atomic
def note_traffic(name: str) -> None:
    for channel in Channel.objects.filter(name=name):
        channel.traffic_at = timezone.now()
        channel.save(update_fields=["traffic_at"])
        alarms.clear("radio.silent", name)
        _watch(channel)
        live.publish("radio.channels")


def _watch(channel: Channel) -> None:
    if minutes := _patience(channel):
        _silent.start(channel.pk, minutes * 60)
    else:
        alarms.clear("radio.silent", channel.name)


def _patience(channel: Channel) -> float:
    link = channels_of().get(channel.name)
    return link.silence_minutes if link else 0


@deadlines.timer("radio.silent")
def _silent(channel_id: int) -> None:
    for channel in Channel.objects.filter(pk=channel_id):
        if minutes := _patience(channel):
            facts = {"channel": channel.name, "minutes": f"{minutes:g}"}
            alarms.begin("radio.silent", channel.name, region=channel.region, **facts)
