"""The far end of an audio port."""

import asyncio
from contextlib import suppress


class Radio:
    """A TCP server on loopback that keeps what it is sent. Use it with `async with`."""

    def __init__(self, port=0):
        self.port = port
        self.received = bytearray()
        self.lines = []

    @property
    def url(self):
        return f"tcp://127.0.0.1:{self.port}"

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._serve, "127.0.0.1", self.port)
        self.port = self._server.sockets[0].getsockname()[1]
        return self

    async def __aexit__(self, *_):
        self._server.close()
        self.hang_up()
        await self._server.wait_closed()

    async def say(self, pcm):
        await eventually(lambda: self.lines)
        self.lines[-1].write(pcm)
        await self.lines[-1].drain()

    def hang_up(self):
        while self.lines:
            self.lines.pop().close()

    async def _serve(self, reader, writer):
        self.lines.append(writer)
        with suppress(ConnectionError):
            while pcm := await reader.read(65536):
                self.received += pcm


async def eventually(condition):
    """The limit only ends a test that has already failed."""
    for _ in range(3000):
        if condition():
            return
        await asyncio.sleep(0.01)
    raise AssertionError("still not so after 30 s")


async def first_decoded(audio, decoder):
    async with asyncio.timeout(30):
        async for samples in audio:
            if found := decoder.feed(samples):
                return found
    return []
