"""Audio over TCP: signed 16-bit little-endian mono, with or without silence between transmissions."""

import asyncio
import socket
from collections.abc import AsyncIterator
from contextlib import suppress
from urllib.parse import urlsplit

from kopis.ports import permit
from kopis.ports._link import InvalidPort, OnState, PortDown
from kopis.ports.audio._port import AudioPort
from kopis.protocols.audio import RATE, PcmStream, Samples, silence, to_pcm

_CONNECT_TIMEOUT = 5.0
_READ_BYTES = 8192
_CHUNK = RATE // 20
_WRITE_AHEAD = 0.5  # the far end plays from this reserve while we are busy
_CLOSING_SILENCE = 0.7  # what the decoders need after a signal to be sure that it is over
_LEAST_PATIENCE = 0.1
_GREATEST_RESERVE = 1.0

# A pulled cable must show within seconds, even on a channel that is silent for hours.
_LIVENESS = {"TCP_KEEPIDLE": 5, "TCP_KEEPINTVL": 2, "TCP_KEEPCNT": 3, "TCP_USER_TIMEOUT": 10_000}


class TcpPort(AudioPort):
    def __init__(self, url: str, on_state: OnState | None) -> None:
        super().__init__(url, on_state)
        self._endpoint = _endpoint(url)

    async def _session(self) -> None:
        async with asyncio.timeout(_CONNECT_TIMEOUT):
            reader, self._writer = await asyncio.open_connection(*self._endpoint)
        try:
            _watch_liveness(self._writer.get_extra_info("socket"))
            self._report_up()
            if not self._listeners:
                await asyncio.sleep(_LEAST_PATIENCE)  # whoever opened the port is about to listen
            stream = PcmStream()
            while True:
                await self._hear_transmission(reader, stream)
        finally:
            self._writer.transport.abort()

    async def _hear_transmission(self, reader: asyncio.StreamReader, stream: PcmStream) -> None:
        """Pass audio on until it stops coming, then add the silence that the sender may have left out.

        Silence put into a mere delay would ruin a page. So a sender that has been running ahead of
        real time is waited for until its reserve is spent; one that sent a single burst is not.
        """
        loop = asyncio.get_running_loop()
        pcm = await _read(reader)
        began = lasts_until = loop.time()
        try:
            while pcm:
                self._hear(samples := stream.feed(pcm))
                now = loop.time()
                lasts_until = max(lasts_until, now) + len(samples) / RATE
                reserve = min(lasts_until - now, now - began + 2 * _LEAST_PATIENCE, _GREATEST_RESERVE)
                await asyncio.sleep(0)  # a read from a full buffer would never let the listeners run
                # The second try finds what came while this process was too busy to look.
                pcm = await _read(reader, reserve) or await _read(reader, _LEAST_PATIENCE)
        finally:
            self._hear(silence(_CLOSING_SILENCE))

    async def _play(self, samples: Samples, dropped: asyncio.Event) -> None:
        writer, began = self._writer, asyncio.get_running_loop().time()
        for start in range(0, len(samples), _CHUNK):
            if (due := start / RATE - _WRITE_AHEAD) > 0:
                await self._stay_up(dropped, began + due)
            self._write(writer, to_pcm(samples[start : start + _CHUNK]))
            if writer.transport.get_write_buffer_size() > 2 * RATE:
                break
        else:
            await self._stay_up(dropped, began + len(samples) / RATE)
        if writer.transport.get_write_buffer_size():
            writer.transport.abort()  # what is stuck must not go on the air later
            raise PortDown(f"{self.name} has stopped taking audio.")

    async def _stream(self, pieces: AsyncIterator[Samples], dropped: asyncio.Event) -> None:
        writer, loop, ends_at = self._writer, asyncio.get_running_loop(), 0.0
        async for samples in pieces:
            await self._stay_up(dropped, ends_at - _WRITE_AHEAD)
            if writer.transport.get_write_buffer_size():
                writer.transport.abort()
                raise PortDown(f"{self.name} has stopped taking audio.")
            self._write(writer, to_pcm(samples))
            ends_at = max(ends_at, loop.time()) + len(samples) / RATE
        await self._stay_up(dropped, ends_at)

    def _write(self, writer: asyncio.StreamWriter, pcm: bytes) -> None:
        permit.require(self.name)
        writer.write(pcm)


async def _read(reader: asyncio.StreamReader, patience: float | None = None) -> bytes:
    """The next bytes; none if they are too long in coming."""
    timeout = asyncio.timeout(patience)
    try:
        async with timeout:
            pcm = await reader.read(_READ_BYTES)
    except TimeoutError:
        if timeout.expired():
            return b""
        raise
    if not pcm:
        raise PortDown("the other end closed the connection")
    return pcm


def _endpoint(url: str) -> tuple[str, int]:
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.hostname and parts.port and parts.path in ("", "/"):
            return parts.hostname, parts.port
    raise InvalidPort(f"{url!r} is not an audio port: write tcp://host:port, with a port from 1 to 65535.")


def _watch_liveness(connection: socket.socket) -> None:
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for name, value in _LIVENESS.items():
        if hasattr(socket, name):
            connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)
