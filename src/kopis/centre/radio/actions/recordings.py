"""The operating log as sound (article 110a and d)."""

import hashlib
import io
import os
import secrets
import shutil
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

import numpy as np
import soundfile
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.core import alarms, journal, live
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.parameters import Parameter
from kopis.centre.core.rights import require
from kopis.centre.core.territory import Spot
from kopis.centre.radio.models import Recording
from kopis.centre.radio.retention import kept_until
from kopis.centre.radio.squelch import Clip
from kopis.protocols.audio import RATE, Resampler

RESERVE_MEGABYTES = Parameter(
    "radio.reserve_megabytes",
    gettext_lazy("Megabytes of disk that radio recordings leave free for the database"),
    200,
    (0, 100_000_000),
)
_STORED_RATE = 8000  # a voice channel ends at 3 kHz


def store(clip: Clip, channel: str, region: str, *, is_own: bool = False) -> None:
    """A clip that can't be stored is lost with an alarm, which the next one that can clears."""
    content = _as_flac(clip)
    name = f"{timezone.localtime(clip.at):%Y/%m-%d/%H%M%S}-{secrets.token_hex(4)}.flac"
    try:
        _write(Recording.folder() / name, content)
    except OSError as error:
        alarms.begin("radio.not_recording", channel, region=region, channel=channel, cause=error.strerror)
        return
    with transaction.atomic():
        Recording.objects.create(
            region=region,
            channel=channel,
            is_own=is_own,
            started_at=clip.at,
            ended_at=clip.at + timedelta(seconds=len(clip.samples) / RATE),
            file=name,
            digest=hashlib.sha256(content).hexdigest(),
        )
        alarms.clear("radio.not_recording", channel)
        live.publish("radio.recordings")


def content_of(recording: Recording) -> bytes:
    try:
        content = recording.path.read_bytes()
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
    files = list(recordings.values_list("file", flat=True))
    recordings.delete()
    journal.record("radio.recordings_purged", by, region=region, year=year, count=len(files))
    transaction.on_commit(lambda: _remove(files))
    return len(files)


def _as_flac(clip: Clip) -> bytes:
    resampler, content = Resampler(RATE, _STORED_RATE), io.BytesIO()
    seconds = [
        resampler.feed(clip.samples[start : start + RATE]) for start in range(0, len(clip.samples), RATE)
    ]
    samples = np.clip(np.concatenate([*seconds, resampler.flush()]), -1, 1)
    soundfile.write(content, samples, _STORED_RATE, format="FLAC")
    return content.getvalue()


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    if shutil.disk_usage(path.parent).free - len(content) < RESERVE_MEGABYTES.get() * 10**6:
        raise OSError(0, "the disk is nearly full")
    try:
        with path.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    except OSError:
        with suppress(OSError):
            path.unlink()
        raise


def _remove(files: list[str]) -> None:
    for name in files:
        (Recording.folder() / name).unlink(missing_ok=True)
