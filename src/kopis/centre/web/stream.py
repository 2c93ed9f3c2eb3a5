"""Server-sent events: the topics that have changed, panels that show them, and a beat.

One worker tells all of a node's streams at the same moment, so that they can share what is read for them.
"""

import asyncio
import json
import logging
import time
from collections.abc import AsyncIterator, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from django.contrib.sessions.models import Session
from django.db import Error
from django.utils import timezone, translation

from kopis._tolerance import tolerated
from kopis.centre.core import outage, topics
from kopis.centre.core.models import User
from kopis.centre.db import database, live, memo
from kopis.centre.web import open_pages, signals, stamp, streamed
from kopis.centre.web.precedence import Precedence, Rendering
from kopis.centre.web.streamed import Console, Part

log = logging.getLogger(__name__)

_BEAT_SECONDS = 5
_NOTING_SECONDS = 1  # a console must hear its beat while the database is locked
_GATHER_SECONDS = 0.01
_ROUND_SECONDS = 0.2
_SAVED_UP_SECONDS = 0.6  # one text is several changes, and on a quiet day none of them need wait
_STREAMS_AT_ONCE = 35  # between them, people's requests go first
# In a cluster, another node may answer the fetch that a message causes.
_CLOCKS_DIFFER_SECONDS = 0.005


@dataclass(eq=False)
class _Stream:
    console: Console
    language: str
    stamp: str
    unsent_topics: set[str] = field(default_factory=set)
    unsent_parts: dict[str, Part] = field(default_factory=dict)
    told_at: float = 0
    is_beat_due: bool = True
    is_over: bool = False
    news: asyncio.Event = field(default_factory=asyncio.Event)

    @property
    def user(self) -> User:
        return self.console.user

    def tell(self, heard: set[str], parts: dict[str, Part] | None, told_at: float) -> None:
        """Without `parts`, the browser fetches them, and shows what is wrong."""
        if parts is None:
            self.console.frame_topics.clear()
        # A page's part that has not left yet may not be among the new ones, and is then out of date.
        of_frame = {name: part for name, part in self.unsent_parts.items() if not part.address}
        self.unsent_parts = {} if parts is None else of_frame | parts
        self.unsent_topics |= heard
        self.told_at = told_at
        self.news.set()

    def end(self) -> None:
        self.is_over = True
        self.news.set()

    def take_message(self) -> str:
        heard, parts = self.unsent_topics, self.unsent_parts
        self.unsent_topics, self.unsent_parts = set(), {}
        lines = [f"id: {self.told_at + _CLOCKS_DIFFER_SECONDS:.6f}", f"data: {' '.join(heard)}"]
        if parts:
            lines.append(f"data: {json.dumps({'frame': self.stamp, 'html': streamed.by_address(parts)})}")
        return "\n".join(lines) + "\n\n"


_streams: set[_Stream] = set()
_notes: set[asyncio.Task[None]] = set()


def events(user: User, session_key: str) -> AsyncIterator[str]:
    """Ends with the node and with the user's session; also after a gap, so that the browser starts afresh."""
    return _events_of(
        _Stream(Console(user, session_key), str(translation.get_language()), stamp.for_user(user))
    )


async def keep_telling(precedence: Precedence) -> None:
    """It rests for twice as long as a round has taken, so many consoles are told less often."""
    next_at = 0.0
    with live.subscribe() as news:
        while True:
            if not (changed := await news.wait(_BEAT_SECONDS)):
                continue
            next_at = max(next_at, time.monotonic() - _SAVED_UP_SECONDS) + _ROUND_SECONDS
            await asyncio.sleep(_GATHER_SECONDS)
            worked = await _tell(changed | await news.wait(0), precedence)
            await asyncio.sleep(max(2 * worked, next_at - time.monotonic()))


async def keep_beating() -> None:
    while True:
        await asyncio.sleep(_BEAT_SECONDS)
        if _streams:
            await _beat(list(_streams))


async def _events_of(stream: _Stream) -> AsyncIterator[str]:
    with _listed(stream), open_pages.followed(stream.console.session_key):
        yield "retry: 1000\n\n"
        await _beat([stream])
        while await stream.news.wait() and not stream.is_over:
            stream.news.clear()
            if stream.is_beat_due:
                stream.is_beat_due = False
                now, rights = timezone.now().timestamp(), stamp.of_rights(stream.user)
                yield f"event: beat\ndata: {now:.3f} {rights}\n\n"
            if stream.unsent_topics:
                yield stream.take_message()


@contextmanager
def _listed(stream: _Stream) -> Iterator[None]:
    _streams.add(stream)
    try:
        yield
    finally:
        _streams.remove(stream)


async def _tell(changed: set[str], precedence: Precedence) -> float:
    """Gives the seconds that it spent on rendering."""
    if changed & {live.STOPPING, live.MISSED}:
        for stream in _streams:
            stream.end()
        return 0
    told_at, worked = timezone.now().timestamp(), 0.0
    hearing = [(stream, heard) for stream in _streams if (heard := topics.heard_by(stream.user, changed))]
    for start in range(0, len(hearing), _STREAMS_AT_ONCE):
        some = dict(hearing[start : start + _STREAMS_AT_ONCE])
        async with precedence.rendering(Rendering.STREAMED):
            began = time.monotonic()
            parts = await _try_to_render(some, told_at)
            worked += time.monotonic() - began
        for stream, heard in some.items():
            stream.tell(heard, parts.get(stream), told_at)
    return worked


async def _try_to_render(heard: Mapping[_Stream, set[str]], told_at: float) -> dict[_Stream, dict[str, Part]]:
    try:
        return await database.read(_render, heard, told_at)
    except Exception as error:
        log.warning("panels can't be sent: %s", type(error).__name__, exc_info=not database.is_outage(error))
        return {}


@memo.kept()
def _render(heard: Mapping[_Stream, set[str]], told_at: float) -> dict[_Stream, dict[str, Part]]:
    rendered = {}
    for stream in _logged_in(heard):
        with translation.override(stream.language):
            rendered[stream] = stream.console.changed(heard[stream], told_at)
    return rendered


async def _beat(streams: list[_Stream]) -> None:
    """If nothing can be read, the streams end, and each console says that its connection is lost."""
    present: list[_Stream] = []
    with tolerated("reading who is logged in", Error):
        present = await database.read(_logged_in, streams)
    if present and not outage.current():
        _notes.add(noting := asyncio.create_task(_note_present({stream.user for stream in present})))
        noting.add_done_callback(_notes.remove)
        await asyncio.wait([noting], timeout=_NOTING_SECONDS)
    for stream in streams:
        if stream not in present:
            stream.end()
        stream.is_beat_due = True
        stream.news.set()


async def _note_present(users: set[User]) -> None:
    with tolerated("noting who is present", Error):
        await database.call(signals.consoles_seen.send, None, users=users)


def _logged_in(streams: Collection[_Stream]) -> list[_Stream]:
    """With another role or territory, a user has missed what changed in it, and needs a new stream."""
    users = User.objects.filter(is_active=True, pk__in={stream.user.pk for stream in streams})
    rights = {key: (role, territory) for key, role, territory in users.values_list("pk", "role", "territory")}
    sessions = Session.objects.filter(pk__in={stream.console.session_key for stream in streams})
    valid = set(sessions.filter(expire_date__gt=timezone.now()).values_list("pk", flat=True))
    return [
        one
        for one in streams
        if one.console.session_key in valid and rights.get(one.user.pk) == (one.user.role, one.user.territory)
    ]
