"""What the nodes connect to besides the operator: the way to the database, and the two radios."""

import asyncio
import itertools
import time
from contextlib import suppress

from kopis.protocols.audio import from_pcm
from kopis.protocols.pocsag import Decoder, Function
from tests.faults.cluster.evidence import Page
from tests.support import tones

# Audio is written 0.5 s ahead, so at least that much lies between two transmissions.
_PAUSE_SECONDS = 0.3
_ONE_WRITE_BYTES = 2204  # 50 ms


class Server:
    def __init__(self):
        self.writers, self._tasks = set(), set()

    async def open(self, host="127.0.0.1"):
        self._server = await asyncio.start_server(self._accept, host, 0)
        self.port = self._server.sockets[0].getsockname()[1]
        return self

    def drop(self, writers=None):
        for writer in list(self.writers if writers is None else writers):
            writer.transport.abort()

    def close(self):
        self._server.close()
        self.drop()

    async def _accept(self, reader, writer):
        self.writers.add(writer)
        try:
            with suppress(OSError, EOFError, asyncio.CancelledError):
                await self.serve(reader, writer)
        finally:
            self.writers.discard(writer)
            writer.transport.abort()


class Line(Server):
    """One node's network to one database server. While it is cut, nothing passes, not even a close."""

    def __init__(self, target_port):
        super().__init__()
        self._target_port = target_port
        self.is_whole = asyncio.Event()
        self.is_whole.set()
        self.commits_to_lose = 0

    async def serve(self, reader, writer):
        await self.is_whole.wait()
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._target_port)
        pumps = [
            asyncio.create_task(self._pump(*ends)) for ends in ((reader, far_writer), (far_reader, writer))
        ]
        try:
            await asyncio.wait(pumps, return_when=asyncio.FIRST_COMPLETED)
            await self.is_whole.wait()
        finally:
            for pump in pumps:
                pump.cancel()
            far_writer.close()

    async def _pump(self, reader, writer):
        with suppress(OSError):
            while data := await reader.read(65536):
                await self.is_whole.wait()
                if self.commits_to_lose and data.startswith(b"C\0\0\0\x0bCOMMIT"):
                    self.commits_to_lose -= 1
                    return  # the server has committed, and the node will never hear so
                writer.write(data)


class Transmitter(Server):
    """The one POCSAG transmitter, to which every node has an audio line."""

    def __init__(self, evidence):
        super().__init__()
        self._evidence, self._sources = evidence, itertools.count()
        self.is_on = True
        self.on_air = asyncio.Event()
        self.last_writer = None

    async def serve(self, reader, writer):
        source, decoder, odd = next(self._sources), Decoder(numeric=False, prompt=True), b""
        keyed_at = last_at = 0
        while self.is_on and (pcm := odd + await reader.read(65536)) != odd:
            now = time.monotonic()
            is_stray = last_at and now - last_at > 2 and len(pcm) <= _ONE_WRITE_BYTES
            if not (is_stray and self._evidence.thaw.excuses("audio")):
                self._evidence.audio.append((now, source))
            keyed_at, last_at = now if now - last_at > _PAUSE_SECONDS else keyed_at, now
            self.last_writer = writer
            self.on_air.set()
            odd = pcm[len(pcm) // 2 * 2 :]
            for page in decoder.feed(from_pcm(pcm[: len(pcm) - len(odd)])):
                if (is_stop := page.text.startswith(("?44%", "?00%"))) or page.function is Function.A:
                    self._evidence.pages.append(Page(keyed_at, page.address, is_stop))

    def cut(self, writers=None):
        self._evidence.transmitter_cut_at.append(time.monotonic())
        self.drop(writers)


class Channel(Server):
    """The fire units' channel, which every node hears."""

    async def serve(self, reader, writer):
        while await reader.read(65536):
            pass

    def send(self, code, torn_for=None):
        pcm = tones.pcm(tones.pause(0.1), tones.tones(code), tones.pause(0.4))
        for writer in self.writers:
            writer.write(pcm[: len(pcm) // 4 + 1] if writer is torn_for else pcm)
        if torn_for:
            torn_for.close()
