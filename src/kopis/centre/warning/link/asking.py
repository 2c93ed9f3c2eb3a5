"""Putting one question to its controllers, each of which answers in its own turn."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from kopis.centre.db import database
from kopis.centre.warning.actions.network import keys
from kopis.centre.warning.actions.network.questions import Answers, Question
from kopis.centre.warning.link.channel import Channel
from kopis.centre.warning.models import Device
from kopis.protocols.dmr import GAP_SECONDS
from kopis.protocols.jsvv import layer2
from kopis.protocols.jsvv.service import KeyPair

_GRACE_SECONDS = 1.5  # for an answer that had to wait for the slot
_ALONE_SECONDS = 3600


class Asker:
    """One question at a time. `let_orders_pass` is awaited before each question."""

    def __init__(self, channel: Channel, region: str, let_orders_pass: Callable[[], Awaitable[None]]) -> None:
        self._channel, self._region, self._let_orders_pass = channel, region, let_orders_pass
        self._references: set[int] = set()
        self._answers: dict[int, tuple[layer2.FromController, float]] = {}
        self._alone_until: dict[int, float] = {}

    def hear(self, device: Device, message: layer2.FromController) -> None:
        if message.reference in self._references:
            self._answers[device.pk] = message, _now()
            self._channel.news.set()

    async def ask(self, question: Question, origin: tuple[int, int]) -> Answers:
        """A device that is not among the answers has kept silent even when it was asked alone.

        Older controllers know no turns and spoil each other's answers. So whoever misses its turn
        but answers alone is asked alone for a while.
        """
        self._references, self._answers = set(), {}
        now = _now()
        together = [device for device in question.devices if self._alone_until.get(device.pk, now) <= now]
        if is_shared := len(together) > 1:
            await self._put(question, together, origin)
        for device in self._silent(question.devices):
            await self._put(question, [device], origin)
            if is_shared and device in together and device.pk in self._answers:
                self._alone_until[device.pk] = now + _ALONE_SECONDS
        # An answer's time is read as the controller's clock at this moment, so it must run on meanwhile.
        return {
            key: replace(message, time=message.time + round(_now() - heard_at))
            for key, (message, heard_at) in self._answers.items()
            if any(device.pk == key for device in question.devices)
        }

    async def _put(self, question: Question, devices: Sequence[Device], origin: tuple[int, int]) -> None:
        """A round under each pair of keys that they may hold. One that an order cut short is begun again."""
        tried: list[KeyPair] = []
        while silent := self._silent(devices):
            await self._let_orders_pass()
            pairs = await database.call(keys.pairs_for, self._region, [device.pk for device in silent])
            if not (pair := next((pair for pair in pairs if pair not in tried), None)):
                return
            if await self._round(question, silent, pair, origin):
                tried.append(pair)

    async def _round(
        self, question: Question, devices: Sequence[Device], pair: KeyPair, origin: tuple[int, int]
    ) -> bool:
        """False if it gave way to an order, on hearing which controllers drop the answers that they hold."""
        to = layer2.Recipients.individual(*(device.dmr_address or 0 for device in devices))
        turns = {device: layer2.turn_of(place, question.body) for place, device in enumerate(devices)}
        async with self._channel.turn(question.rank):
            await self._channel.send(question.body, to, [pair], origin, self._references)
            began = _now() + GAP_SECONDS  # when the repeater has passed the question on
            end, is_whole = turns[devices[-1]].end + _GRACE_SECONDS, True
            while (silent := self._silent(devices)) and (elapsed := _now() - began) < end:
                if self._channel.order_waits:
                    end, is_whole = min(end, _next_pause([turns[each] for each in silent], elapsed)), False
                self._channel.news.clear()
                with suppress(TimeoutError):
                    async with asyncio.timeout(end - elapsed):
                        await self._channel.news.wait()
                    continue
                break
        return is_whole

    def _silent(self, devices: Sequence[Device]) -> list[Device]:
        return [device for device in devices if device.pk not in self._answers]


def _next_pause(turns: Sequence[layer2.Turn], elapsed: float) -> float:
    return next((turn.end for turn in turns if turn.bars_an_order(elapsed)), elapsed)


def _now() -> float:
    return asyncio.get_running_loop().time()
