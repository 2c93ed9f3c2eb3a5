"""Server-sent events: the topics that have changed, and a beat that shows the line is alive.

One worker tells all of a node's streams at the same moment, so that their fetches can share one answer.
"""

import asyncio
from collections.abc import AsyncIterator, Collection
from contextlib import suppress
from dataclasses import dataclass, field

from django.contrib.sessions.models import Session
from django.db import Error
from django.utils import timezone

from kopis.centre.core import topics
from kopis.centre.core.models import User
from kopis.centre.db import database, live
from kopis.centre.web import signals

_BEAT_SECONDS = 5
_GATHER_SECONDS = 0.02
# Each message makes every console fetch, so a node with many consoles tells them less often.
_SHORTEST_PAUSE_SECONDS, _PAUSE_A_STREAM_SECONDS = 0.2, 0.005


@dataclass(eq=False)
class _Stream:
    user: User
    session_key: str
    changed: set[str] = field(default_factory=set)
    changed_at: float = 0
    is_beat_due: bool = True
    is_over: bool = False
    news: asyncio.Event = field(default_factory=asyncio.Event)


_streams: set[_Stream] = set()


async def events(user: User, session_key: str) -> AsyncIterator[str]:
    """Ends with the node and with the user's session; also after a gap, so that the browser starts afresh."""
    _streams.add(stream := _Stream(user, session_key))
    try:
        yield "retry: 1000\n\n"
        await _beat([stream])
        while await stream.news.wait() and not stream.is_over:
            stream.news.clear()
            if stream.is_beat_due:
                stream.is_beat_due = False
                yield f"event: beat\ndata: {timezone.now().timestamp():.3f}\n\n"
            if changed := stream.changed:
                stream.changed = set()
                yield f"id: {stream.changed_at:.3f}\ndata: {' '.join(changed)}\n\n"
    finally:
        _streams.remove(stream)


async def keep_telling() -> None:
    with live.subscribe() as news:
        while True:
            if not (changed := await news.wait(_BEAT_SECONDS)):
                continue
            await asyncio.sleep(_GATHER_SECONDS)
            _tell(changed | await news.wait(0))
            await asyncio.sleep(max(_SHORTEST_PAUSE_SECONDS, _PAUSE_A_STREAM_SECONDS * len(_streams)))


async def keep_beating() -> None:
    while True:
        await asyncio.sleep(_BEAT_SECONDS)
        if _streams:
            await _beat(list(_streams))


def _tell(changed: set[str]) -> None:
    now = timezone.now().timestamp()
    for stream in _streams:
        if changed & {live.STOPPING, live.MISSED}:
            stream.is_over = True
            stream.news.set()
        elif heard := topics.heard_by(stream.user, changed):
            stream.changed |= heard
            stream.changed_at = now
            stream.news.set()


async def _beat(streams: list[_Stream]) -> None:
    users: dict[_Stream, User] = {}
    with suppress(Error):  # the streams end, and each console says that its connection is lost
        users = await database.call(_note_present, streams)
    for stream in streams:
        user = users.get(stream)
        # With another territory, the user has missed what changed in it.
        stream.is_over |= not user or user.territory != stream.user.territory
        stream.is_beat_due = True
        stream.news.set()


def _note_present(streams: Collection[_Stream]) -> dict[_Stream, User]:
    """Gives the users who are still logged in."""
    users = User.objects.filter(is_active=True).in_bulk({stream.user.pk for stream in streams})
    sessions = Session.objects.filter(pk__in={stream.session_key for stream in streams})
    valid = set(sessions.filter(expire_date__gt=timezone.now()).values_list("pk", flat=True))
    present = {
        stream: users[stream.user.pk]
        for stream in streams
        if stream.user.pk in users and stream.session_key in valid
    }
    signals.consoles_seen.send(None, users=set(present.values()))
    return present
