"""The radios at the centre. Decoding waits neither for the database nor for the disk."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import partial

from django.db import InterfaceError, OperationalError
from django.utils import timezone

from kopis._tolerance import tolerated
from kopis.centre.config import Config, NodeRole, RadioLink
from kopis.centre.core.subjects import key_of
from kopis.centre.db import database
from kopis.centre.radio import actions
from kopis.centre.radio.actions import calls, recordings
from kopis.centre.radio.channels import channels_of, route_of
from kopis.centre.radio.squelch import Clip, Squelch
from kopis.centre.runtime import air, leases, link_health
from kopis.centre.runtime.models import Parcel
from kopis.centre.runtime.workers import POLL_SECONDS, Worker, keep_running, together
from kopis.ports.transmitter import ChannelBusy
from kopis.protocols import ars, selcall

log = logging.getLogger(__name__)

_PAIR_WITHIN_SECONDS = 1.0  # from the start of the first five tones to that of the second
_MOST_SEQUENCES = 10_000
_MOST_CLIPS = 20

_Hear = Callable[[str, str, str, datetime], None]
_NoteSent = Callable[[int], None]


def workers(config: Config, *, hear: _Hear, note_sent: _NoteSent) -> list[Worker]:
    """`hear` gets tones with their region, channel and time; `note_sent` the key of a call that has left."""
    if not config.has_role(NodeRole.AIR):
        return []
    channels = [_Channel(name, link, hear, note_sent) for name, link in channels_of(config).items()]
    return [Worker("radio channels", _open), *(worker for channel in channels for worker in channel.workers)]


async def _open() -> None:
    await database.call(actions.open_channels)
    await asyncio.Future()


class _Backlog:
    """Writes that wait, in order, for as long as the database is away or full."""

    def __init__(self, most: int) -> None:
        self._writes: asyncio.Queue[Callable[[], object]] = asyncio.Queue(most)

    def add(self, write: Callable[[], object]) -> None:
        if self._writes.full():
            log.error("the radio's oldest unwritten record is lost: the database has been away too long")
            self._writes.get_nowait()
        self._writes.put_nowait(write)

    async def keep(self) -> None:
        while True:
            write = await self._writes.get()
            while not await self._try(write):  # noqa: ASYNC110
                await asyncio.sleep(POLL_SECONDS)

    async def finish(self) -> None:
        while not self._writes.empty() and await self._try(self._writes.get_nowait()):
            pass

    @staticmethod
    async def _try(write: Callable[[], object]) -> bool:
        with tolerated("storing what the radio has heard", OperationalError, InterfaceError):
            await database.call(write)
            return True
        return False


class _Channel:
    def __init__(self, name: str, link: RadioLink, hear: _Hear, note_sent: _NoteSent) -> None:
        self._name, self._link = name, link
        self._hear, self._note_sent = hear, note_sent
        self._health = link_health.watch(f"Radio {name}", link.region)
        self._standard = selcall.Standard(link.standard)
        self._squelch = Squelch(link.traffic_level)
        self._sequences, self._clips = _Backlog(_MOST_SEQUENCES), _Backlog(_MOST_CLIPS)
        self.workers = [
            Worker(self._health.name, self._keep),
            Worker(f"{self._health.name} log", self._sequences.keep),
            Worker(f"{self._health.name} recorder", self._clips.keep),
        ]

    async def _keep(self) -> None:
        try:
            async with air.station(self._link, self._health) as station, asyncio.TaskGroup() as group:
                group.create_task(self._listen(station))
                group.create_task(self._end_clips())
                if self._link.sends_tones:
                    group.create_task(
                        keep_running(Worker(f"{self._health.name} out", partial(self._serve, station)))
                    )
        finally:
            self._take_clips(self._squelch.close())
            await self._sequences.finish()
            await self._clips.finish()

    async def _serve(self, station: air.Station) -> None:
        async def carry() -> None:
            routes = [route_of(self._name, is_alarm=is_alarm) for is_alarm in (True, False)]
            await together(*(station.carry(route, partial(self._send, station)) for route in routes))

        await leases.serve(f"radio {self._name}", self._health, lambda: station.port.connected, carry)

    async def _listen(self, station: air.Station) -> None:
        decoder = selcall.Decoder(self._standard, tone_c=self._link.tone_c)
        last: selcall.Call | None = None
        async for samples in station.port.listen():
            self._health.alive()
            now = timezone.now()
            for call in decoder.feed(samples):
                pair = last and _as_pair(last, call)
                self._sequences.add(
                    partial(self._hear, pair or call.code, self._link.region, self._name, now)
                )
                last = None if pair else call
            self._take_clips(self._squelch.feed(samples, now))

    async def _end_clips(self) -> None:
        while True:
            await asyncio.sleep(POLL_SECONDS)
            self._take_clips(self._squelch.tick(timezone.now()))

    def _take_clips(self, clips: list[Clip]) -> None:
        for clip in clips:
            self._sequences.add(partial(actions.note_traffic, self._name))
            self._record(clip, is_own=False)

    def _record(self, clip: Clip, *, is_own: bool) -> None:
        if self._link.record:
            self._clips.add(partial(recordings.store, clip, self._name, self._link.region, is_own=is_own))

    async def _send(self, station: air.Station, parcel: Parcel) -> None:
        if not (call := await database.call(calls.wanted_call, key_of(parcel.subject))):
            return
        tones = selcall.encode(call.tones, self._standard, tone_c=self._link.tone_c)
        keyed_at = timezone.now()

        async def still_wanted() -> bool:
            nonlocal keyed_at
            keyed_at = timezone.now()
            return await database.call(calls.note_keying, call.pk)

        with suppress(ChannelBusy):  # the call expires, and that is reported
            if await station.transmitter.send(tones, urgent=call.is_alarm, still_wanted=still_wanted):
                await database.call(self._note_sent, call.pk)
                self._record(Clip(keyed_at, tones), is_own=True)


def _as_pair(first: selcall.Call, second: selcall.Call) -> str | None:
    """Two groups of five with a pause between them (article 65b). The first is logged by itself too."""
    are_addresses = all(
        ars.read_sequence(each.code) == ars.AddressedCall(each.code) for each in (first, second)
    )
    is_pair = (
        are_addresses and first.code != second.code and second.start - first.start < _PAIR_WITHIN_SECONDS
    )
    return f"{first.code}-{second.code}" if is_pair else None
