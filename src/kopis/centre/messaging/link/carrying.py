"""What all links that send have in common: their couriers, their pace, and their word on their health."""

import asyncio
import time
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable
from contextlib import nullcontext
from datetime import timedelta
from functools import partial
from typing import Protocol

from django.utils import timezone

from kopis.centre.config import OutgoingLink, TextLink
from kopis.centre.db import database
from kopis.centre.messaging.actions import receipts, sending
from kopis.centre.messaging.actions.receipts import Attempt
from kopis.centre.messaging.link.pace import Pace
from kopis.centre.messaging.models import OutgoingMessage
from kopis.centre.runtime import courier
from kopis.centre.runtime.courier import Batching
from kopis.centre.runtime.link_health import LinkHealth
from kopis.centre.runtime.models import Lane
from kopis.centre.runtime.workers import together
from kopis.centre.sms.actions import receipts as replies
from kopis.centre.sms.actions.sending import route_of as route_of_replies
from kopis.errors import KopisError

Turn = Callable[[], Awaitable[None]]

_BULK_PAUSE_WHILE_DOWN_SECONDS = 5
_LOOK_SECONDS, _LOOK_WHILE_DOWN_SECONDS = 60, 3
_REPLY_LIFE = timedelta(hours=1)


class Opened(Protocol):
    async def run(self) -> None: ...


class Unsendable(KopisError):
    """This link will never take this message, but may well take others."""


class Unwanted(KopisError):
    """It was withdrawn while it waited for its turn."""


class Carrier(ABC):
    WINDOW = 1

    def __init__(self, link: OutgoingLink, health: LinkHealth) -> None:
        self._health, self._name, self._pace = health, link.name, Pace(link.per_minute)
        self._takes_replies = isinstance(link, TextLink) and link.emergency

    @abstractmethod
    async def watch(self) -> None:
        """Keeps the link open, and its health true."""

    @abstractmethod
    async def send(self, attempt: Attempt, turn: Turn) -> list[str]:
        """Awaits `turn` before each part. Gives the ids that receipts will name, or raises a `KopisError`."""

    async def run(self) -> None:
        batching = Batching(self.WINDOW, partial(receipts.attempts, self._name), receipts.settle)
        routes = [sending.route_of(self._name, lane) for lane in (Lane.CALL_OUT, Lane.BULK)]
        jobs = [courier.carry_many([route], self._deliver, batching) for route in routes]
        if self._takes_replies:
            of_replies = Batching(1, replies.submissions, replies.settle)
            jobs.append(courier.carry_many([route_of_replies(self._name)], self._reply, of_replies))
        await together(self.watch(), *jobs)

    async def _deliver(self, attempt: Attempt) -> Attempt:
        message, began = attempt.message, time.monotonic()
        is_bulk = message.lane >= Lane.BULK

        async def turn() -> None:
            await self._pace.wait(is_bulk=is_bulk)
            if (
                message.pk
                and time.monotonic() > began + 1
                and not await database.call(receipts.is_wanted, message)
            ):
                raise Unwanted(self._health.detail or "it was withdrawn")

        if is_bulk and self._health.is_down:  # or thousands would fail one after another
            await asyncio.sleep(_BULK_PAUSE_WHILE_DOWN_SECONDS)
        try:
            with nullcontext() if is_bulk else self._pace.urgently():
                attempt.ids = await self.send(attempt, turn)
        except (Unsendable, Unwanted) as refusal:
            attempt.cause, attempt.is_refused = str(refusal), isinstance(refusal, Unsendable)
        except KopisError as failure:
            attempt.cause = str(failure)
            self._health.report(False, attempt.cause)
        else:
            self._health.report(True)
        return attempt

    async def _reply(self, submission: replies.Submission) -> replies.Submission:
        """In an emergency conversation, which has its own routes and its own watchdog."""
        reply, expires_at = submission.message, timezone.now() + _REPLY_LIFE
        message = OutgoingMessage(
            address=reply.number, text=reply.text, lane=Lane.REPLY, expires_at=expires_at
        )
        attempt = await self._deliver(Attempt(message, sender=""))
        ids = attempt.ids or [f"{reply.pk}-{reply.attempt}"]
        submission.refusal = attempt.cause
        if not attempt.cause:
            submission.accepted = {
                part.index: ids[min(part.index, len(ids)) - 1] for part in submission.parts
            }
        return submission


async def keep_looking(
    health: LinkHealth, look: Callable[[], Awaitable[object]], stays_down: Callable[[], bool] = bool
) -> None:
    """For a link with no lasting connection. `stays_down` is for a fault that only a message can disprove."""
    while True:
        try:
            await look()
        except KopisError as error:
            health.report(False, str(error))
        else:
            if not stays_down():
                health.report(True)
        for _ in range(_LOOK_SECONDS // _LOOK_WHILE_DOWN_SECONDS):
            await asyncio.sleep(_LOOK_WHILE_DOWN_SECONDS)
            if health.is_down and "password" not in health.detail:  # servers lock out those who keep trying
                break
