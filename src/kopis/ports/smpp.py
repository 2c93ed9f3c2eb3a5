"""One SMPP connection, from either side. It acknowledges a message only when its owner says so."""

import asyncio
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Self

from kopis.errors import KopisError
from kopis.protocols.smpp import Bind, Command, Framer, Pdu, ShortMessage, SmppError, Status, status_name

__all__ = ["Session", "SessionEnded", "Submitter", "bound"]

_LAST_SEQUENCE = 0x7FFF_FFFF
_BACKLOG = 1000
_FIRST_PAUSE, _LONGEST_PAUSE, _MOST_TRIES = 0.2, 5, 10


class SessionEnded(KopisError):
    """The connection is gone, or was never made. The message says why."""


class Session:
    def __init__(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, patience: float = 10
    ) -> None:
        self._reader, self._writer, self._patience = reader, writer, patience
        self._sequence = 0
        self._awaited: dict[int, asyncio.Future[Pdu]] = {}
        self._requests: list[Pdu] = []
        self._news = asyncio.Event()
        self._room = asyncio.Event()
        self._ended: str | None = None

    async def __aenter__(self) -> Self:
        self._reading = asyncio.create_task(self._read())
        return self

    async def __aexit__(self, *_: object) -> None:
        self._reading.cancel()
        self._end("the session was closed")

    async def request(self, command: Command, body: bytes = b"") -> Pdu:
        """The peer's response. A peer that gives none is taken for dead."""
        if self._ended:
            raise SessionEnded(self._ended)
        sequence = self._sequence = self._sequence % _LAST_SEQUENCE + 1
        response: asyncio.Future[Pdu] = asyncio.get_running_loop().create_future()
        self._awaited[sequence] = response
        self.send(Pdu(command, sequence, body))
        try:
            async with asyncio.timeout(self._patience):
                return await response
        except TimeoutError:
            reason = f"no answer to {command.name.lower()} in {self._patience:g} s"
            self._end(reason)
            raise SessionEnded(reason) from None
        finally:
            del self._awaited[sequence]

    async def requests(self) -> list[Pdu]:
        """All of the peer's requests that wait, at least one, so that they can be stored in one commit."""
        while not self._requests:
            if self._ended:
                raise SessionEnded(self._ended)
            self._news.clear()
            await self._news.wait()
        waiting, self._requests = self._requests, []
        self._room.set()
        return waiting

    def send(self, *pdus: Pdu) -> None:
        if not self._writer.is_closing():
            self._writer.write(b"".join(map(bytes, pdus)))

    async def _read(self) -> None:
        framer = Framer()
        try:
            while data := await self._reader.read(65536):
                for pdu in framer.feed(data):
                    self._take(pdu)
                await self._writer.drain()
                while len(self._requests) >= _BACKLOG:
                    self._room.clear()
                    await self._room.wait()
            self._end("the peer closed the connection")
        except (OSError, SmppError) as error:
            self._end(str(error))

    def _take(self, pdu: Pdu) -> None:
        if pdu.is_response:
            if (response := self._awaited.get(pdu.sequence)) and not response.done():
                response.set_result(pdu)
        elif pdu.command == Command.ENQUIRE_LINK:
            self.send(pdu.response())
        elif pdu.command == Command.UNBIND:
            self.send(pdu.response())
            self._end("the peer unbound")
        elif pdu.command != Command.ALERT_NOTIFICATION:  # it takes no response (4.12)
            self._requests.append(pdu)
            self._news.set()

    def _end(self, reason: str) -> None:
        self._ended = self._ended or reason or "the connection was lost"
        self._writer.close()
        self._news.set()
        for response in self._awaited.values():
            if not response.done():
                response.set_exception(SessionEnded(self._ended))


class Submitter:
    """Submits at no more than `rate` a second, and backs off when the centre says so."""

    def __init__(self, session: Session, rate: float | None = None) -> None:
        self._session, self._interval = session, 1 / rate if rate else 0
        self._turn = asyncio.Lock()
        self._not_before = 0.0

    async def submit(self, message: ShortMessage) -> Pdu:
        """The last response. Throttling holds up the whole bind; a full queue only this message."""
        loop, pause, tries = asyncio.get_running_loop(), _FIRST_PAUSE, 0
        while True:
            async with self._turn:
                while (wait := self._not_before - loop.time()) > 0:  # noqa: ASYNC110
                    await asyncio.sleep(wait)
                self._not_before = loop.time() + self._interval
            response = await self._session.request(Command.SUBMIT_SM, bytes(message))
            if response.status == Status.NOT_BOUND:
                raise SessionEnded("the SMS centre has forgotten the bind")
            if response.status == Status.THROTTLED:
                self._not_before = max(self._not_before, loop.time() + pause)
            elif (
                response.status in (Status.QUEUE_FULL, Status.TRY_LATER)
                and (tries := tries + 1) < _MOST_TRIES
            ):
                await asyncio.sleep(pause)
            else:
                return response
            pause = min(2 * pause, _LONGEST_PAUSE)


@asynccontextmanager
async def bound(
    host: str, port: int, bind: Bind, patience: float = 10, tls: ssl.SSLContext | None = None
) -> AsyncIterator[Session]:
    """A transceiver session with an SMS centre, unbound again on the way out."""
    try:
        async with asyncio.timeout(patience):
            streams = await asyncio.open_connection(host, port, ssl=tls)
    except (OSError, UnicodeError) as error:
        cause = (
            "connection refused" if isinstance(error, ConnectionRefusedError) else str(error) or "no answer"
        )
        raise SessionEnded(f"{host}:{port}: {cause}") from None
    async with Session(*streams, patience) as session:
        response = await session.request(Command.BIND_TRANSCEIVER, bytes(bind))
        if response.status != Status.OK:
            raise SessionEnded(f"the bind was refused: {status_name(response.status)}")
        try:
            yield session
        finally:
            # A centre that is not told may refuse the next bind as "already bound".
            with suppress(SessionEnded, TimeoutError):
                async with asyncio.timeout(1):
                    await session.request(Command.UNBIND)
