"""Many small questions to one URL. Connections are kept, so a flood costs no handshake for each."""

import asyncio
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

import h11
import httpx

from kopis.ports import http
from kopis.ports.http import Answer, HttpError

__all__ = ["Asker"]

# A firewall may silently forget an idle connection, and a question sent into it would use up its time limit.
_IDLE_SECONDS = 4
_MOST_BYTES = 2**20


@dataclass(slots=True)
class _Connection:
    reader: asyncio.StreamReader
    writer: asyncio.StreamWriter
    state: h11.Connection = field(default_factory=lambda: h11.Connection(h11.CLIENT))
    used_at: float = 0


class Asker:
    """A question may be posted twice, so it must change nothing. `seconds` bounds each whole exchange."""

    def __init__(
        self, url: str, headers: Mapping[str, str], seconds: float, proxy: str | None = None
    ) -> None:
        self._url, self._headers, self._seconds, self._proxy = httpx.URL(url), headers, seconds, proxy
        self._idle: list[_Connection] = []

    async def post(self, body: bytes) -> Answer:
        if self._proxy or self._url.userinfo:
            return await http.request(
                "POST",
                str(self._url),
                headers=self._headers,
                body=body,
                proxy=self._proxy,
                seconds=self._seconds,
            )
        try:
            async with asyncio.timeout(self._seconds):
                self.close(idle_for=_IDLE_SECONDS)
                if self._idle:
                    with suppress(OSError, h11.RemoteProtocolError):  # the server has just closed it
                        return await self._exchange(self._idle.pop(), body)
                return await self._exchange(await self._connect(), body)
        except TimeoutError:
            raise HttpError(f"no answer in {self._seconds:g} s") from None
        except OSError as error:
            raise HttpError(f"no connection: {error.strerror or type(error).__name__}") from None
        except (h11.ProtocolError, UnicodeError) as error:
            raise HttpError(f"the exchange failed: {type(error).__name__}") from None

    def close(self, idle_for: float = 0) -> None:
        while self._idle and time.monotonic() - self._idle[0].used_at >= idle_for:
            self._idle.pop(0).writer.close()

    async def _connect(self) -> _Connection:
        tls = http.trusted() if self._url.scheme == "https" else None
        port = self._url.port or (443 if tls else 80)
        return _Connection(*await asyncio.open_connection(self._url.host, port, ssl=tls))

    async def _exchange(self, connection: _Connection, body: bytes) -> Answer:
        state = connection.state
        own = {"Host": self._url.netloc.decode(), "User-Agent": "Kopis", "Content-Length": str(len(body))}
        try:
            head = h11.Request(
                method="POST", target=self._url.raw_path, headers=[*own.items(), *self._headers.items()]
            )
            events = (head, h11.Data(body), h11.EndOfMessage())
            connection.writer.write(b"".join(state.send(event) or b"" for event in events))
            answer = await _read_answer(connection)
        except BaseException:
            connection.writer.close()
            raise
        if state.our_state is state.their_state is h11.DONE and not state.trailing_data[0]:
            state.start_next_cycle()
            connection.used_at = time.monotonic()
            self._idle.append(connection)
        else:
            connection.writer.close()
        return answer


async def _read_answer(connection: _Connection) -> Answer:
    status, headers, body = 0, {}, bytearray()
    while not isinstance(event := connection.state.next_event(), h11.EndOfMessage):
        if event is h11.NEED_DATA:
            connection.state.receive_data(await connection.reader.read(65536))
        elif isinstance(event, h11.Response):
            status = event.status_code
            headers = {name.decode(): value.decode("latin-1") for name, value in event.headers}
        elif isinstance(event, h11.Data):
            body += event.data
            if len(body) > _MOST_BYTES:
                raise HttpError(f"the answer is longer than {_MOST_BYTES:,} bytes")
        elif not isinstance(event, h11.InformationalResponse):
            raise HttpError("the server gave no answer")
    return Answer(status, headers, bytes(body))
