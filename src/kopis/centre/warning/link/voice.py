"""Live voice leaves through a radio on an audio port, which stays keyed while speech keeps coming."""

from collections.abc import AsyncIterator
from functools import partial

from kopis.centre.config import AudioLink
from kopis.centre.db import database, live
from kopis.centre.runtime import air, link_health
from kopis.centre.runtime.workers import IDLE_SECONDS
from kopis.centre.warning.actions.network import networks
from kopis.centre.warning.actions.orders import voice
from kopis.centre.warning.link import duty
from kopis.centre.warning.models import Master
from kopis.protocols.audio import Samples, from_pcm, silence

_RESERVE_SECONDS = 0.4  # of silence in front, so that a late piece tears no word
_LOOK_SECONDS = 0.1
_PAUSE_LOOKS = 15


class VoiceMaster:
    def __init__(self, link: AudioLink, *, is_spare: bool) -> None:
        self.health = link_health.watch(f"Voice {link.region}", link.region)
        self._link = link
        self._is_spare = is_spare
        self._last = 0

    async def keep(self) -> None:
        master = await database.call(networks.enrol, self.health.name, self._link.region, Master.VOICE, None)
        async with air.station(self._link, self.health) as station:
            relay = partial(self._relay, station)
            await duty.serve(
                master, self.health, lambda: station.port.connected, relay, is_spare=self._is_spare
            )

    async def _relay(self, station: air.Station) -> None:
        with live.subscribe(voice.TOPIC) as news:
            while True:
                if await database.call(voice.speech_after, self._link.region, self._last):
                    await station.transmitter.stream(self._speech(news), voice.LIMIT.total_seconds())
                    self.health.report(True)
                else:
                    await news.wait(IDLE_SECONDS)

    async def _speech(self, news: live.Subscription) -> AsyncIterator[Samples]:
        yield silence(_RESERVE_SECONDS)
        empty_looks = 0
        while empty_looks < _PAUSE_LOOKS:
            empty_looks += 1
            for key, pcm in await database.call(voice.speech_after, self._link.region, self._last):
                self._last, empty_looks = key, 0
                yield from_pcm(pcm)
            await news.wait(_LOOK_SECONDS)
