"""The operating log as sound (article 110a and d)."""

import hashlib
import io
from datetime import timedelta

import numpy as np
import soundfile
from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import alarms, files, journal
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.core.territory import Spot
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.radio.models import Recording
from kopis.centre.radio.parameters import RESERVE_MEGABYTES
from kopis.centre.radio.retention import kept_until
from kopis.centre.radio.squelch import Clip
from kopis.protocols.audio import RATE, Resampler

_STORED_RATE = 8000  # a voice channel ends at 3 kHz


def store(clip: Clip, channel: str, region: str, *, is_own: bool = False) -> None:
    """A clip that can't be stored is lost with an alarm, which the next one that can clears."""
    content = _as_flac(clip)
    digest = hashlib.sha256(content).hexdigest()
    # The same name at each try, so that an outage of the database leaves no copies.
    own_mark = hashlib.sha256(f"{channel} {clip.at} {digest}".encode()).hexdigest()[:8]
    name = f"{timezone.localtime(clip.at):%Y/%m-%d/%H%M%S}-{own_mark}.flac"
    with transaction.atomic():
        lock(Lock.RECORDINGS, channel)
        if settings.KOPIS.database_url and not is_own and _is_recorded(clip, channel):
            return
        try:
            files.write(f"recordings/{name}", content, RESERVE_MEGABYTES.get() * 10**6)
        except OSError as error:
            alarms.begin("radio.not_recording", channel, region=region, channel=channel, cause=error.strerror)
            return
        Recording.objects.create(
            region=region,
            channel=channel,
            is_own=is_own,
            started_at=clip.at,
            ended_at=clip.at + timedelta(seconds=len(clip.samples) / RATE),
            file=name,
            digest=digest,
        )
        alarms.clear("radio.not_recording", channel)
        live.publish("radio.recordings")


def content_of(recording: Recording) -> bytes:
    try:
        content = files.read(f"recordings/{recording.file}")
    except OSError:
        raise Refused(_("The file of this recording is missing.")) from None
    if hashlib.sha256(content).hexdigest() != recording.digest:
        raise Refused(_("The file of this recording has been changed since it was made."))
    return content


@transaction.atomic
def purge_year(region: str, year: int, by: User) -> int:
    """A region's recordings of one year are one log."""
    require(by, "radio.manage", [Spot(region)])
    if timezone.localdate() <= (last_day := kept_until(year)):
        raise Refused(_("This log must be kept until the end of {year}.").format(year=last_day.year))
    recordings = Recording.objects.filter(region=region, started_at__year=year)
    names = list(recordings.values_list("file", flat=True))
    recordings.delete()
    journal.record("radio.recordings_purged", by, region=region, year=year, count=len(names))
    transaction.on_commit(lambda: _remove(names))
    return len(names)


def _is_recorded(clip: Clip, channel: str) -> bool:
    """By another node that listens to the same channel."""
    slack, ended_at = timedelta(seconds=0.5), clip.at + timedelta(seconds=len(clip.samples) / RATE)
    alike = Recording.objects.filter(channel=channel, started_at__range=(clip.at - slack, clip.at + slack))
    return alike.filter(is_own=False, ended_at__gt=ended_at - slack).exists()


def _as_flac(clip: Clip) -> bytes:
    resampler, content = Resampler(RATE, _STORED_RATE), io.BytesIO()
    seconds = [
        resampler.feed(clip.samples[start : start + RATE]) for start in range(0, len(clip.samples), RATE)
    ]
    samples = np.clip(np.concatenate([*seconds, resampler.flush()]), -1, 1)
    soundfile.write(content, samples, _STORED_RATE, format="FLAC")
    return content.getvalue()


def _remove(names: list[str]) -> None:
    for name in names:
        files.remove(f"recordings/{name}")
