"""A node's connection to the embedded engine, which is the process `kopis.media`."""

import asyncio
import itertools
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from kopis.ports._link import reason
from kopis.ports.media import _control
from kopis.ports.media._control import Message
from kopis.ports.media._engine import (
    ANSWER_SECONDS,
    EngineDown,
    EngineRefused,
    Leg,
    Room,
    Survey,
    Text,
    check_sound,
)
from kopis.protocols.streams import AudioStream, TextStream

_PING_SECONDS = 1.0


@dataclass(frozen=True)
class Embedded:
    control: tuple[str, int]
    folder: Path
    secret: str = field(repr=False)
    host: str = "127.0.0.1"
    """The address that sound is bound to."""
    public_host: str = ""
    """The address that far ends are told, if it is not `host`."""
    ports: tuple[int, int] | None = None
    """The first and the last. None means any that is free."""


class _Connection:
    def __init__(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, news: asyncio.Event
    ) -> None:
        self._reader, self._writer, self._news = reader, writer, news
        self._ids = itertools.count()
        self._replies: dict[int, asyncio.Future[tuple[Message, bytes]]] = {}
        self.listener = asyncio.create_task(self._listen())
        self.loss = ""

    async def ask(self, request: Message, sound: bytes) -> tuple[Message, bytes]:
        number = next(self._ids)
        self._replies[number] = asyncio.get_running_loop().create_future()
        self._writer.write(_control.pack({"id": number, **request}, sound))
        try:
            return await self._replies[number]
        finally:
            del self._replies[number]

    def drop(self, loss: str) -> None:
        self.loss = self.loss or loss
        self._writer.transport.abort()
        for reply in self._replies.values():
            if not reply.done():
                reply.set_exception(ConnectionError(self.loss))
        self._news.set()

    async def _listen(self) -> None:
        try:
            while True:
                message, sound = await _control.read(self._reader)
                if "id" not in message:
                    self._news.set()
                elif (reply := self._replies.get(message["id"])) and not reply.done():
                    reply.set_result((message, sound))
        except (OSError, EOFError, ValueError) as error:
            self.drop(_cause(error))


class EmbeddedEngine:
    """An `Engine`. It connects when it is first asked, and several tasks may ask at once."""

    def __init__(self, settings: Embedded) -> None:
        self._settings = settings
        self._connection: _Connection | None = None
        self._connecting = asyncio.Lock()
        self._news = asyncio.Event()

    @property
    def settings(self) -> Embedded:
        return self._settings

    async def turn_to(self, control: tuple[str, int]) -> None:
        """From now on it asks the engine there."""
        if control != self._settings.control:
            self._settings = replace(self._settings, control=control)
            await self.close()

    async def survey(self) -> Survey:
        found = await self._ask("survey")
        return Survey(
            {name: Leg(**leg) for name, leg in found["legs"].items()},
            {name: Room(**room) for name, room in found["rooms"].items()},
            {name: Text(**text) for name, text in found["texts"].items()},
        )

    async def changed(self) -> None:
        """A new connection counts as a change, since anything may have happened without one."""
        while not self._news.is_set():
            await self._ask("ping")  # an engine that hangs closes no connection
            with suppress(TimeoutError):
                await asyncio.wait_for(self._news.wait(), _PING_SECONDS)
        self._news.clear()
        if not self._connection or self._connection.loss:
            await self._ask("ping")

    async def add_room(self, room: str, *, is_recorded: bool) -> None:
        await self._ask("add_room", room=room, is_recorded=is_recorded)

    async def remove_room(self, room: str) -> None:
        await self._ask("remove_room", room=room)

    async def add_phone(self, leg: str, room: str, far: AudioStream | None) -> tuple[str, int]:
        host, port = await self._ask("add_phone", leg=leg, room=room, far=far and asdict(far))
        return host, port

    async def retarget(self, leg: str, far: AudioStream) -> None:
        await self._ask("retarget", leg=leg, far=asdict(far))

    async def add_browser(self, leg: str, room: str, offer: str) -> str:
        return str(await self._ask("add_browser", leg=leg, room=room, offer=offer))

    async def move(self, leg: str, room: str, *, is_muted: bool = False) -> None:
        await self._ask("move", leg=leg, room=room, is_muted=is_muted)

    async def remove(self, leg: str) -> None:
        await self._ask("remove", leg=leg)

    async def play(self, room: str, name: str, sound: bytes, *, repeats: bool = False) -> None:
        check_sound(sound)
        await self._exchange("play", {"room": room, "name": name, "repeats": repeats}, sound)

    async def stop_playing(self, room: str) -> None:
        await self._ask("stop_playing", room=room)

    async def send_digits(self, leg: str, digits: str) -> None:
        await self._ask("send_digits", leg=leg, digits=digits)

    async def add_text(self, leg: str, far: TextStream) -> tuple[str, int]:
        host, port = await self._ask("add_text", leg=leg, far=asdict(far))
        return host, port

    async def send_text(self, leg: str, whole: str) -> None:
        await self._ask("send_text", leg=leg, whole=whole)

    async def read_recording(self, room: str, start: int = 0) -> bytes:
        _, sound = await self._exchange("read_recording", {"room": room, "start": start})
        return sound

    async def erase_recording(self, room: str) -> None:
        await self._ask("erase_recording", room=room)

    async def close(self) -> None:
        if connection := self._connection:
            connection.drop("the connection was closed")
            await connection.listener

    async def _ask(self, method: str, **arguments: object) -> Any:
        result, _ = await self._exchange(method, arguments)
        return result

    async def _exchange(self, method: str, arguments: Message, sound: bytes = b"") -> tuple[Any, bytes]:
        connection = None
        try:
            async with asyncio.timeout(ANSWER_SECONDS):
                connection = await self._connect()
                reply, sound = await connection.ask({"method": method, "arguments": arguments}, sound)
        except (OSError, EOFError, ValueError) as error:
            if connection:
                connection.drop(_cause(error))
            host, port = self._settings.control
            raise EngineDown(f"The media engine at {host}:{port} is down: {_cause(error)}.") from error
        if "refusal" in reply:
            raise EngineRefused(reply["refusal"])
        return reply["result"], sound

    async def _connect(self) -> _Connection:
        async with self._connecting:
            if not self._connection or self._connection.loss:
                reader, writer = await asyncio.open_connection(*self._settings.control)
                try:
                    await self._log_in(reader, writer)
                except BaseException:
                    writer.transport.abort()
                    raise
                self._connection = _Connection(reader, writer, self._news)
                self._news.set()
            return self._connection

    async def _log_in(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        greeting, _ = await _control.read(reader)
        if greeting.get("version") != _control.VERSION:
            raise PermissionError("it is of another version of Kopis")
        writer.write(_control.pack({"proof": _control.proof(self._settings.secret, greeting["challenge"])}))
        verdict, _ = await _control.read(reader)
        if not verdict.get("is_welcome"):
            raise PermissionError("it has another secret")


def _cause(error: Exception) -> str:
    if isinstance(error, TimeoutError):
        return "no answer in two seconds"
    return "it closed the connection" if isinstance(error, EOFError) else reason(error)
