"""Plays what a device is sounding on an audio port."""

import asyncio
import logging

from kopis.field.devices.device import DeviceState
from kopis.field.devices.sounds import SoundBank
from kopis.ports.audio import PortDown, audio_port
from kopis.protocols.jsvv import Command

log = logging.getLogger(__name__)


class Loudspeaker:
    """Inside `async with`, give `follow` every change of the device's state."""

    def __init__(self, port: str, sounds: SoundBank) -> None:
        self._port = audio_port(port)
        self._sounds = sounds
        self._heard: tuple[Command | None, float | None] = (None, None)
        self._playback: asyncio.Task[None] | None = None

    async def __aenter__(self) -> None:
        await self._port.__aenter__()

    async def __aexit__(self, *_: object) -> None:
        self._hush()
        await self._port.__aexit__()

    def follow(self, state: DeviceState) -> None:
        if (state.playing, state.since) == self._heard:
            return
        self._heard = state.playing, state.since
        self._hush()
        if state.playing:
            self._playback = asyncio.create_task(self._play(state.playing))

    def _hush(self) -> None:
        if self._playback:
            self._playback.cancel()

    async def _play(self, command: Command) -> None:
        samples = await asyncio.to_thread(self._sounds.render, command)
        try:
            if len(samples):
                await self._port.play(samples)
        except PortDown as error:
            log.warning("%s", error)
