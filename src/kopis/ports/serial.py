"""A serial line for asyncio that outlives being unplugged.

A port is a device path (a pseudo-terminal too), `socket://host:port` to connect to a serial server,
or `listen://host:port` to be one.
"""

import asyncio
import errno
import logging
import os
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from typing import Self, cast
from urllib.parse import urlsplit

import serialx

from kopis.errors import KopisError

__all__ = ["PortError", "SerialLine", "connected_pair"]

log = logging.getLogger(__name__)
# At DEBUG serialx logs every byte, and a service line carries keys.
logging.getLogger("serialx").setLevel(logging.INFO)

_REOPEN_AFTER = 0.25
_CONNECT_TIMEOUT = 5.0
_CLOSE_TIMEOUT = 2.0
_MOST_BUFFERED = 4 * 1024 * 1024
_OPEN_ERRORS = (OSError, serialx.SerialException)


class PortError(KopisError):
    """A serial port is misnamed or can't be opened."""


class SerialLine:
    """8 data bits, no parity, one stop bit, no flow control. Use it with `async with`.

    Opening fails with `PortError` if the port is not there, unless `patient`. After that the line
    reopens by itself.
    """

    def __init__(
        self,
        port: str,
        baud: int = 9600,
        *,
        patient: bool = False,
        on_change: Callable[[bool], None] | None = None,
    ) -> None:
        self.port = port
        self.on_change = on_change
        self._endpoint = _endpoint(port)
        self._baud = baud
        self._patient = patient
        self._wire: _Wire | None = None
        self._received = bytearray()
        self._readable = asyncio.Event()
        self._plugged = asyncio.Event()
        self._server: asyncio.Server | None = None
        self._keeper: asyncio.Task[None] | None = None

    async def __aenter__(self) -> Self:
        await self.open()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    @property
    def connected(self) -> bool:
        return self._plugged.is_set()

    @property
    def peer_port(self) -> str:
        """What the other end of an open `listen://` line connects to; useful after asking for port 0."""
        if not self._server:
            raise PortError(f"{self.port} is not listening")
        host, number = self._server.sockets[0].getsockname()[:2]
        return f"socket://[{host}]:{number}" if ":" in host else f"socket://{host}:{number}"

    async def open(self) -> None:
        listens = self.port.startswith("listen://")
        try:
            await (self._listen() if listens else self._connect())
        except _OPEN_ERRORS as error:
            if listens or not self._patient:
                raise PortError(f"can't open {self.port}: {_reason(error)}") from None
            log.warning("waiting for %s: %s", self.port, _reason(error))
        if not listens:
            self._keeper = asyncio.create_task(self._keep_open())

    async def close(self) -> None:
        if self._keeper:
            self._keeper.cancel()
            await asyncio.wait([self._keeper])
        if self._server:
            self._server.close()
        self._keeper = self._server = None
        if wire := self._wire:
            self._wire = None
            self._plugged.clear()
            await wire.close()

    async def wait_connected(self) -> None:
        await self._plugged.wait()

    async def read(self, within: float | None = None) -> bytes:
        """All that has come, waiting for at least a byte; nothing if `within` seconds pass first.

        It waits through an unplugging, and loses nothing when cancelled.
        """
        with suppress(TimeoutError):
            async with asyncio.timeout(within):
                await self._readable.wait()
        data = bytes(self._received)
        self._received.clear()
        self._readable.clear()
        return data

    def write(self, data: bytes) -> bool:
        """Send now, or say False. Nothing is kept for a reopened line: a late order is a wrong one."""
        transport = self._wire.transport if self._wire else None
        if not transport or transport.is_closing() or transport.get_write_buffer_size() > _MOST_BUFFERED:
            return False
        try:
            transport.write(data)
        except OSError:
            return False
        return not transport.is_closing()

    async def _listen(self) -> None:
        assert self._endpoint
        self._server = await asyncio.get_running_loop().create_server(lambda: _Wire(self), *self._endpoint)

    async def _connect(self) -> None:
        async with asyncio.timeout(_CONNECT_TIMEOUT):
            await serialx.create_serial_connection(
                asyncio.get_running_loop(),
                lambda: _Wire(self),
                self.port,
                self._baud,
                rts_on_open=serialx.PinState.HIGH,
                dtr_on_open=serialx.PinState.HIGH,
            )

    async def _keep_open(self) -> None:
        while True:
            if self._wire:
                await self._wire.lost.wait()
            await asyncio.sleep(_REOPEN_AFTER)
            with suppress(*_OPEN_ERRORS):
                await self._connect()
                log.info("%s is open again", self.port)

    def _attach(self, wire: "_Wire") -> None:
        # A wire has one other end. The newest caller wins, since the last may be dead without a word.
        replaced, self._wire = self._wire, wire
        if replaced:
            replaced.transport.abort()
        self._plugged.set()
        if self.on_change and not replaced:
            self.on_change(True)

    def _detach(self, wire: "_Wire") -> None:
        if wire is self._wire:
            self._wire = None
            self._plugged.clear()
            log.log(logging.INFO if self._server else logging.WARNING, "%s was unplugged", self.port)
            if self.on_change:
                self.on_change(False)

    def _receive(self, data: bytes) -> None:
        self._received += data
        del self._received[:-_MOST_BUFFERED]
        self._readable.set()


class _Wire(asyncio.Protocol):
    """One connection of a line, from plugging in to unplugging."""

    transport: asyncio.Transport

    def __init__(self, line: SerialLine) -> None:
        self._line = line
        self.lost = asyncio.Event()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self._line._attach(self)

    def data_received(self, data: bytes) -> None:
        self._line._receive(data)

    def connection_lost(self, exc: Exception | None) -> None:
        self.lost.set()
        self._line._detach(self)

    async def close(self) -> None:
        self.transport.close()
        try:
            async with asyncio.timeout(_CLOSE_TIMEOUT):
                await self.lost.wait()
        except TimeoutError:
            self.transport.abort()


@asynccontextmanager
async def connected_pair() -> AsyncIterator[tuple[SerialLine, SerialLine]]:
    """The two ends of a null-modem cable, made of a loopback socket."""
    async with SerialLine("listen://127.0.0.1:0") as near, SerialLine(near.peer_port) as far:
        await near.wait_connected()
        yield near, far
        near.on_change = far.on_change = None


def _endpoint(port: str) -> tuple[str, int] | None:
    """The host and port number of a network line; None for a device path."""
    if port and "://" not in port:
        return None
    with suppress(ValueError):
        url = urlsplit(port)
        if url.scheme in ("socket", "listen") and url.hostname and url.port is not None:
            return url.hostname, url.port
    raise PortError(f"{port!r} is not a port: give a device path, socket://host:port or listen://host:port")


def _reason(error: Exception) -> str:
    if isinstance(error, OSError) and error.errno == errno.ENOTTY:
        return "it is not a serial port"
    if isinstance(error, OSError) and error.errno and error.errno > 0:
        return os.strerror(error.errno).lower()
    return str(error) or "no answer"
