"""The radios at the centre: each listens to its channel, and a region's first also sends its calls."""

import asyncio
from functools import partial

from kopis.centre.config import Config, RadioLink
from kopis.centre.core import air, database, links
from kopis.centre.core.models import Parcel
from kopis.centre.core.subjects import key_of
from kopis.centre.core.workers import Worker, keep_running
from kopis.centre.radio import actions
from kopis.centre.radio.models import route_of
from kopis.protocols import selcall


def workers(config: Config) -> list[Worker]:
    first = {link.region: link for link in reversed(config.radio)}
    channels = [_Channel(link, sends=first[link.region] is link) for link in config.radio]
    return [Worker(channel.health.name, channel.keep) for channel in channels]


class _Channel:
    def __init__(self, link: RadioLink, *, sends: bool) -> None:
        self.health = links.watch(f"Radio {link.region}", link.region)
        self._link = link
        self._sends = sends
        self._standard = selcall.Standard(link.standard)

    async def keep(self) -> None:
        async with air.station(self._link, self.health) as station, asyncio.TaskGroup() as group:
            group.create_task(self._listen(station))
            if self._sends:
                courier = partial(station.carry, route_of(self._link.region), partial(self._send, station))
                group.create_task(keep_running(Worker(f"{self.health.name} out", courier)))

    async def _listen(self, station: air.Station) -> None:
        decoder = selcall.Decoder(self._standard)
        async for samples in station.port.listen():
            self.health.alive()
            for call in decoder.feed(samples):
                await database.call(actions.hear, call.code, self._link.region)

    async def _send(self, station: air.Station, parcel: Parcel) -> None:
        async def still_wanted() -> bool:
            return await database.call(actions.wanted_call, key_of(parcel.subject)) is not None

        if call := await database.call(actions.wanted_call, key_of(parcel.subject)):
            tones = selcall.encode(call.tones, self._standard)
            if await station.transmitter.send(tones, urgent=True, still_wanted=still_wanted):
                await database.call(actions.note_sent, call)
