"""The far ends of the centre's links."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress

from kopis.drill.world import loopback_socket
from kopis.protocols.audio import RATE, PcmStream, Samples, silence, to_pcm

_QUIET_SECONDS = 0.7  # the centre sends half a second ahead, and nothing between transmissions


class Listener:
    """A loopback port, taken at once and served later."""

    def __init__(self) -> None:
        self._socket = loopback_socket()
        self.port: int = self._socket.getsockname()[1]

    async def serve(
        self, meet: Callable[[asyncio.StreamReader, asyncio.StreamWriter], Awaitable[None]]
    ) -> None:
        """Until it is cancelled, which also ends every connection. It can then be served again."""
        if self._socket.fileno() < 0:
            self._socket = loopback_socket(self.port)
        async with asyncio.TaskGroup() as group:

            async def visit(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
                try:
                    with suppress(OSError):
                        await meet(reader, writer)
                finally:
                    writer.close()

            def accept(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
                if is_over:  # it was accepted just before the end, and the group takes no more tasks
                    writer.close()
                else:
                    group.create_task(visit(reader, writer))

            is_over = False
            server = await asyncio.start_server(accept, sock=self._socket)
            try:
                await asyncio.Future()
            finally:
                is_over = True
                server.close()


class Channel:
    """A radio channel as the centre's audio port sees it. Whatever is sent takes its real time."""

    def __init__(self) -> None:
        self._listener = Listener()
        self._centres: set[asyncio.StreamWriter] = set()
        self._air = asyncio.Lock()

    @property
    def url(self) -> str:
        return f"tcp://127.0.0.1:{self._listener.port}"

    async def run(self, hear: Callable[[Samples], None]) -> None:
        """`hear` gets what the centre sends, and some silence after each transmission."""

        async def meet(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            self._centres.add(writer)
            try:
                await _listen(reader, hear)
            finally:
                self._centres.discard(writer)

        await self._listener.serve(meet)

    async def send(self, samples: Samples) -> None:
        """One speaker at a time. The centre gets the audio whole, so a busy computer can't tear it."""
        async with self._air:
            await asyncio.sleep(len(samples) / RATE)
            for writer in self._centres:
                writer.write(to_pcm(samples))


async def _listen(reader: asyncio.StreamReader, hear: Callable[[Samples], None]) -> None:
    stream, loop = PcmStream(), asyncio.get_running_loop()
    on_air_until = 0.0
    while True:
        try:
            async with asyncio.timeout(_QUIET_SECONDS if on_air_until else None):
                pcm = await reader.read(RATE // 5)
        except TimeoutError:
            on_air_until = 0.0
            hear(silence(_QUIET_SECONDS))
            continue
        if not pcm:
            return
        samples = stream.feed(pcm)
        on_air_until = max(on_air_until, loop.time() - 0.05) + len(samples) / RATE
        await asyncio.sleep(on_air_until - loop.time())
        hear(samples)
