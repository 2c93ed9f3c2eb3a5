"""A file in place of a radio, for trying things out and for replaying what a channel once carried."""

import asyncio
from collections.abc import AsyncIterator
from pathlib import Path

from kopis.ports._link import OnState, PortDown
from kopis.ports.audio._port import AudioPort
from kopis.ports.audio._recording import UnusableFile, extend_recording, open_recording
from kopis.protocols.audio import RATE, Resampler, Samples, silence

_CLOSING_SILENCE = 0.7


class FilePort(AudioPort):
    """What is played is added to the end of a WAV file. Listening reads the file through, at full speed."""

    def __init__(self, path: Path, on_state: OnState | None) -> None:
        super().__init__(f"file:{path}", on_state)
        self._path = path

    async def listen(self) -> AsyncIterator[Samples]:
        if not await asyncio.to_thread(self._path.exists):
            return
        with open_recording(self._path) as recording:
            resampler = Resampler(recording.rate, RATE)
            while (block := await asyncio.to_thread(next, recording.blocks, None)) is not None:
                yield resampler.feed(block.mean(axis=1))
        yield resampler.feed(silence(_CLOSING_SILENCE, recording.rate))

    async def _session(self) -> None:
        if not await asyncio.to_thread(self._path.parent.is_dir):
            raise PortDown(f"the folder {self._path.parent} does not exist")
        self._report_up()
        await asyncio.Future()

    async def _play(self, samples: Samples, dropped: asyncio.Event) -> None:
        ends_at = asyncio.get_running_loop().time() + len(samples) / RATE
        try:
            await asyncio.to_thread(extend_recording, self._path, samples, RATE)
        except UnusableFile as error:
            raise PortDown(str(error)) from None
        await self._stay_up(dropped, ends_at)
