"""Every call's sound: stored with its hash, heard only with a right, and erased in time."""

import hashlib
import io
from datetime import datetime
from functools import partial

import numpy as np
import soundfile
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from kopis.centre.core import alarms, files, journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.core.models import User
from kopis.centre.telephone import queries
from kopis.centre.telephone.models import AppChat, Headset, Leg, Room
from kopis.protocols.streams import RATE

_LEFT_FREE = 200 * 10**6  # for the database


def as_flac(sound: bytes) -> bytes:
    content = io.BytesIO()
    soundfile.write(content, np.frombuffer(sound, "<i2"), RATE, format="FLAC")
    return content.getvalue()


def store(room: Room, sound: bytes) -> bool:
    """False if it must stay with the engine for now."""
    if not sound or Room.objects.exclude(digest="").filter(pk=room.pk).exists():
        return True
    content = as_flac(sound)
    digest, seconds = hashlib.sha256(content).hexdigest(), round(len(sound) / 2 / RATE)
    try:
        files.remove(room.file)  # what an interrupted try has left
        files.write(room.file, content, _LEFT_FREE)
    except OSError as error:
        alarms.begin("telephone.not_recording", cause=error.strerror)
        return False
    with transaction.atomic():
        Room.objects.filter(pk=room.pk).update(digest=digest, seconds=seconds)
        about = room.contact or room
        journal.record("telephone.recorded", CENTRE, about, digest=digest, seconds=seconds, recording=room.pk)
        alarms.clear("telephone.not_recording")
    return True


@transaction.atomic
def note_fault(room: Room, cause: str) -> None:
    """The engine can't write, so the recording will have a gap."""
    journal.record("telephone.not_recording", CENTRE, room.contact or room, cause=cause)
    alarms.begin("telephone.not_recording", cause=cause)


def note_stored(room: Room) -> None:
    Room.objects.filter(pk=room.pk).update(is_stored=True)


def listen(room: Room, by: User) -> bytes | None:
    """As FLAC; or None, while it is still the engine that has it."""
    if not queries.may_listen(by, room):
        raise Forbidden(_("Only a supervisor or an auditor listens to a call whose incident is closed."))
    content = _stored(room) if room.digest else None
    with transaction.atomic():
        journal.record("telephone.listened", by, room.contact or room, recording=room.pk)
    return content


def erase_before(before: datetime) -> int:
    """The journal keeps the hashes."""
    old = Room.objects.filter(ended_at__lt=before, is_stored=True)
    names = [room.file for room in old.exclude(digest="").only("name", "began_at")]
    Leg.objects.filter(Q(room__in=old) | Q(room=None, began_at__lt=before, state=Leg.State.GONE)).delete()
    old.delete()
    AppChat.objects.filter(heard_at__lt=before).delete()
    Headset.objects.update(notice=None)
    transaction.on_commit(partial(_remove, names))
    return len(names)


def _stored(room: Room) -> bytes:
    try:
        content = files.read(room.file)
    except OSError:
        raise Refused(_("The file of this recording is missing.")) from None
    if hashlib.sha256(content).hexdigest() != room.digest:
        raise Refused(_("The file of this recording has been changed since it was made."))
    return content


def _remove(names: list[str]) -> None:
    for name in names:
        files.remove(name)
