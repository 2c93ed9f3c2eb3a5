"""What every audio port does."""

import asyncio
import time
from abc import abstractmethod
from collections import deque
from collections.abc import AsyncIterator

from kopis.ports._link import Link, Listeners, OnState
from kopis.protocols.audio import Samples

_BACKLOG_CHUNKS = 1000
_LEVEL_SECONDS = 0.3  # longer than the gaps between words


class AudioPort(Link):
    """Mono audio at `RATE`, both ways. Use it with `async with`."""

    def __init__(self, name: str, on_state: OnState | None) -> None:
        super().__init__(name, on_state)
        self._listeners = Listeners[Samples](_BACKLOG_CHUNKS)
        self._levels: deque[tuple[float, float]] = deque(maxlen=100)
        self._playing = asyncio.Lock()

    async def __aexit__(self, *_: object) -> None:
        self._listeners.dismiss()
        await super().__aexit__()

    @property
    def level(self) -> float:
        """The highest RMS heard in the last 0.3 s, without its offset; full scale is 1."""
        since = time.monotonic() - _LEVEL_SECONDS
        return max((level for heard_at, level in self._levels if heard_at > since), default=0.0)

    async def play(self, samples: Samples) -> None:
        """Return when the audio has left, which takes as long as it lasts. Raises `PortDown`."""
        async with self._playing:
            await self._play(samples, self._require_up())

    async def stream(self, pieces: AsyncIterator[Samples]) -> None:
        """Play each piece right after the last. One that comes late leaves a pause. Raises `PortDown`."""
        async with self._playing:
            await self._stream(pieces, self._require_up())

    def listen(self) -> AsyncIterator[Samples]:
        """All that is heard from this call on, through reconnections, until the port is closed."""
        return self._listeners.add()

    @abstractmethod
    async def _play(self, samples: Samples, dropped: asyncio.Event) -> None: ...

    async def _stream(self, pieces: AsyncIterator[Samples], dropped: asyncio.Event) -> None:
        async for samples in pieces:
            await self._play(samples, dropped)

    def _hear(self, samples: Samples) -> None:
        if len(samples):
            self._levels.append((time.monotonic(), float(samples.std())))
            self._listeners.tell(samples)
