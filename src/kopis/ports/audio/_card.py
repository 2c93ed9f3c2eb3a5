"""A sound card, through PortAudio."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from kopis.ports._link import InvalidPort, OnState, PortDown
from kopis.ports.audio._port import AudioPort
from kopis.protocols.audio import RATE, Resampler, Samples

_BLOCK_SECONDS = 0.04
_DEAD_AFTER = 2.0
_POLL = 0.01


@dataclass(slots=True)
class _Playback:
    """Shared with the card's thread, which alone changes `left`, takes from `following` and sets `broken`."""

    left: Samples
    following: deque[Samples] = field(default_factory=deque)
    started: bool = False
    broken: bool = False


class CardPort(AudioPort):
    """Runs the card at its own rate, on its first channel in and on all its channels out."""

    _open_cards: ClassVar[int] = 0

    def __init__(self, name: str, on_state: OnState | None) -> None:
        super().__init__(f"The sound card {name!r}", on_state)
        self._device = name
        self._portaudio = _import_portaudio()
        self._captured: deque[Samples] = deque(maxlen=round(60 / _BLOCK_SECONDS))
        self._playback: _Playback | None = None

    async def _session(self) -> None:
        # Opening takes moments and PortAudio is not thread-safe, so it is done on the loop's own thread.
        try:
            with ExitStack() as stack:
                stream = stack.enter_context(closing(self._open_stream()))
                CardPort._open_cards += 1
                stack.callback(self._count_closed)
                self._rate, self._latency = round(stream.samplerate), stream.latency[1]
                stream.start()
                self._report_up()
                await self._pass_on_input()
        except (self._portaudio.PortAudioError, ValueError) as error:
            raise PortDown(str(error).partition("\n")[0].rstrip(":")) from None

    def _open_stream(self) -> Any:
        if not CardPort._open_cards:
            # PortAudio lists the cards only when it starts, and restarting it closes every stream.
            self._portaudio._terminate()
            self._portaudio._initialize()
        card = self._portaudio.query_devices(self._device, "output")
        return self._portaudio.Stream(
            device=self._device,
            samplerate=card["default_samplerate"],
            blocksize=round(card["default_samplerate"] * _BLOCK_SECONDS),
            channels=(1, min(2, card["max_output_channels"])),
            dtype="float32",
            latency=3 * _BLOCK_SECONDS,
            callback=self._exchange,
        )

    @staticmethod
    def _count_closed() -> None:
        CardPort._open_cards -= 1

    def _exchange(self, heard: Samples, to_play: Samples, frames: int, _time: object, status: Any) -> None:
        """Called on the card's thread for every block."""
        self._captured.append(heard[:, 0].copy())
        to_play.fill(0)
        playback = self._playback
        while playback and playback.following and len(playback.left) < frames:
            playback.left = np.concatenate([playback.left, playback.following.popleft()])
        if playback and len(playback.left):
            playback.broken |= playback.started and status.output_underflow
            playback.started = True
            to_play[: len(playback.left)] = playback.left[:frames, None]
            playback.left = playback.left[frames:]

    async def _pass_on_input(self) -> None:
        resampler = Resampler(self._rate, RATE)
        self._captured.clear()
        empty_polls = 0
        while empty_polls < _DEAD_AFTER / _BLOCK_SECONDS:
            await asyncio.sleep(_BLOCK_SECONDS)
            empty_polls = 0 if self._captured else empty_polls + 1
            for _ in range(len(self._captured)):
                self._hear(resampler.feed(self._captured.popleft()))
        raise PortDown("the card has stopped; it may be unplugged")

    async def _play(self, samples: Samples, dropped: asyncio.Event) -> None:
        loop = asyncio.get_running_loop()
        self._playback = playback = _Playback(await asyncio.to_thread(_resample, samples, self._rate))
        try:
            while len(playback.left):
                await self._stay_up(dropped, loop.time() + _POLL)
            await self._stay_up(dropped, loop.time() + self._latency + _BLOCK_SECONDS)
        finally:
            self._playback = None
        if playback.broken:
            raise PortDown(f"{self.name} ran dry while playing, so the signal had a gap.")

    async def _stream(self, pieces: AsyncIterator[Samples], dropped: asyncio.Event) -> None:
        loop, resampler = asyncio.get_running_loop(), Resampler(RATE, self._rate)
        self._playback = playback = _Playback(np.zeros(0, np.float32))
        try:
            async for samples in pieces:
                await self._stay_up(dropped, loop.time())
                playback.following.append(resampler.feed(samples))
            while playback.following or len(playback.left):
                await self._stay_up(dropped, loop.time() + _POLL)
            await self._stay_up(dropped, loop.time() + self._latency + _BLOCK_SECONDS)
        finally:
            self._playback = None


def _resample(samples: Samples, rate: int) -> Samples:
    resampler = Resampler(RATE, rate)
    seconds = [resampler.feed(samples[start : start + RATE]) for start in range(0, len(samples), RATE)]
    return np.concatenate([*seconds, resampler.flush()])


def _import_portaudio() -> Any:
    try:
        import sounddevice
    except ImportError:
        raise InvalidPort("A sound card needs `pip install kopis[soundcard]`.") from None
    except OSError:
        raise InvalidPort("A sound card needs the PortAudio library (libportaudio2 on Debian).") from None
    return sounddevice
