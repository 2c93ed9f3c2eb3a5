"""A radio on an audio port, as the links of `radio` and `warning` use one."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass

from kopis._tolerance import tolerated
from kopis.centre.config import AudioLink
from kopis.centre.runtime import courier
from kopis.centre.runtime.link_health import LinkHealth
from kopis.centre.runtime.models import Parcel
from kopis.errors import KopisError
from kopis.ports.audio import AudioPort, audio_port
from kopis.ports.transmitter import PushToTalk, Transmitter, push_to_talk

_PIN_RETRY_SECONDS = 2


@dataclass(frozen=True, slots=True)
class Station:
    port: AudioPort
    transmitter: Transmitter
    health: LinkHealth

    async def carry(self, route: str, deliver: Callable[[Parcel], Awaitable[None]]) -> None:
        """Delivers the route's parcels until the port fails. For the holder of the transmitter's lease."""

        async def deliver_and_report(parcel: Parcel) -> None:
            await deliver(parcel)
            self.health.report(self.port.connected, self.health.detail)

        await courier.carry_alone(route, deliver_and_report)


@asynccontextmanager
async def station(link: AudioLink, health: LinkHealth) -> AsyncIterator[Station]:
    pin = await _pin_of(link, health)
    try:
        async with audio_port(link.audio, health.report) as port:
            transmitter = Transmitter(
                port, pin, lead_time=link.lead_time, squelch=link.squelch, time_limit=link.time_limit
            )
            yield Station(port, transmitter, health)
    finally:
        if pin:
            with tolerated("closing the push-to-talk line", KopisError):
                pin.close()


async def _pin_of(link: AudioLink, health: LinkHealth) -> PushToTalk | None:
    while True:
        try:
            return push_to_talk(link.ptt)
        except KopisError as error:
            health.report(False, str(error))
            await asyncio.sleep(_PIN_RETRY_SECONDS)
