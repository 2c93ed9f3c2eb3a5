"""Server-sent events: the topics that have changed, and a beat that shows the line is alive."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import suppress

from django.contrib.sessions.models import Session
from django.db import Error
from django.utils import timezone

from kopis.centre.core.models import User
from kopis.centre.db import database, live
from kopis.centre.web import signals

_BEAT_SECONDS = 5
_GATHER_SECONDS = 0.03


async def events(user_id: int, session_key: str) -> AsyncIterator[str]:
    """Ends with the node and with the user's session; also after a gap, so that the browser starts afresh."""
    with live.subscribe() as news, suppress(Error):
        yield "retry: 1000\n\n"
        while await database.call(_is_still_there, user_id, session_key):
            yield f"event: beat\ndata: {timezone.now().timestamp():.3f}\n\n"
            next_beat = time.monotonic() + _BEAT_SECONDS
            while (left := next_beat - time.monotonic()) > 0:
                if {live.STOPPING, live.MISSED} & (topics := await news.wait(left)):
                    return
                if topics:
                    yield f"data: {' '.join(topics)}\n\n"
                    await asyncio.sleep(_GATHER_SECONDS)


def _is_still_there(user_id: int, session_key: str) -> bool:
    user = User.objects.filter(pk=user_id, is_active=True).first()
    if not (user and Session.objects.filter(pk=session_key, expire_date__gt=timezone.now()).exists()):
        return False
    signals.console_seen.send(None, user=user)
    return True
