"""The engine's end of the control connections. Nothing here makes the sound wait."""

import asyncio
import hmac
import logging
import secrets
import socket
import time
from dataclasses import asdict
from typing import Any

from kopis._tolerance import note_failure
from kopis.errors import KopisError
from kopis.media._exchange import Exchange
from kopis.ports.media import EngineRefused, _control
from kopis.ports.media._control import Message
from kopis.ports.media._engine import MINUTE_BYTES
from kopis.protocols.streams import AudioStream, Codec, TextStream

log = logging.getLogger(__name__)

_LOG_IN_SECONDS = 5
_LOG_IN_BYTES = 200
_MOST_UNREAD_BYTES = 64 * MINUTE_BYTES


class Nodes:
    def __init__(self, exchange: Exchange, secret: str) -> None:
        self._exchange, self._secret = exchange, secret
        self._welcome: set[asyncio.StreamWriter] = set()
        self._callers: dict[asyncio.StreamWriter, asyncio.Task[Any]] = {}
        self.left_at = time.monotonic()

    @property
    def count(self) -> int:
        return len(self._welcome)

    def tell_of_change(self) -> None:
        for writer in self._welcome:
            _send(writer, {})

    async def serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        task = asyncio.current_task()
        assert task
        self._callers[writer] = task
        try:
            await self._log_in(reader, writer)
            await self._take_requests(reader, writer)
        except (OSError, EOFError, ValueError) as error:
            note_failure("A login to the media engine", error)
        finally:
            del self._callers[writer]
            writer.close()

    async def close(self) -> None:
        for writer in self._callers:
            writer.transport.abort()
        await asyncio.gather(*self._callers.values())

    async def _log_in(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        challenge = secrets.token_hex(16)
        _send(writer, {"version": _control.VERSION, "challenge": challenge})
        message, _ = await asyncio.wait_for(_control.read(reader, _LOG_IN_BYTES), _LOG_IN_SECONDS)
        expected = _control.proof(self._secret, challenge)
        is_welcome = hmac.compare_digest(str(message.get("proof")).encode(), expected.encode())
        _send(writer, {"is_welcome": is_welcome})
        if not is_welcome:
            raise PermissionError("the secret is wrong")
        writer.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, True)

    async def _take_requests(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        """They begin in the order they came, and one that waits for the disk holds up no other."""
        self._welcome.add(writer)
        async with asyncio.TaskGroup() as answers:
            try:
                while True:
                    answers.create_task(self._answer(writer, *await _control.read(reader)))
            except (OSError, EOFError):
                log.info("A node has left")
            except ValueError as error:
                log.warning("A node that can't be understood is cut off: %s", error)
            finally:
                self._welcome.remove(writer)
                self.left_at = time.monotonic()

    async def _answer(self, writer: asyncio.StreamWriter, request: Message, sound: bytes) -> None:
        reply = {"id": request.get("id")}
        try:
            result = await self._carry_out(request["method"], request["arguments"], sound)
        except KopisError as error:
            _send(writer, reply | {"refusal": str(error)})
        except Exception as error:
            log.exception("A request to the media engine failed")
            _send(writer, reply | {"refusal": f"The media engine failed at it: {error!r}."})
        else:
            result, sound = (None, result) if isinstance(result, bytes) else (result, b"")
            _send(writer, reply | {"result": result}, sound)

    async def _carry_out(self, method: str, arguments: Message, sound: bytes) -> object:
        exchange = self._exchange
        match method:
            case "ping":
                return None
            case "survey":
                return asdict(exchange.survey())
            case "add_phone" | "retarget":
                far = arguments.pop("far")
                stream = far and AudioStream(**far | {"codec": Codec(far["codec"])})
                return getattr(exchange, method)(**arguments, far=stream)
            case "add_text":
                return exchange.add_text(arguments["leg"], TextStream(**arguments["far"]))
            case "play":
                exchange.play(**arguments, sound=sound)
                return None
            case "read_recording" | "erase_recording":
                return await getattr(exchange, method)(**arguments)
            case "add_room" | "remove_room" | "add_browser" | "move" | "remove":
                return getattr(exchange, method)(**arguments)
            case "stop_playing" | "send_digits" | "send_text":
                return getattr(exchange, method)(**arguments)
        raise EngineRefused(f"The media engine does not know the request {method!r}.")


def _send(writer: asyncio.StreamWriter, message: Message, sound: bytes = b"") -> None:
    if writer.transport.get_write_buffer_size() > _MOST_UNREAD_BYTES:
        log.warning("A node that reads no replies is cut off")
        writer.transport.abort()
    if not writer.is_closing():
        writer.write(_control.pack(message, sound))
