"""An operator's SMS centre: it stores a text until the emergency centre has acknowledged it."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count

from kopis.drill.phones.operators import Operator
from kopis.drill.wires import Listener
from kopis.ports.smpp import Session, SessionEnded
from kopis.protocols.smpp import Command, Pdu, ShortMessage, Status, message_id_body

_DELIVERY_SECONDS = 0.7
_WINDOW = 20


class SmsCentre:
    def __init__(self, operator: Operator, to_phone: Callable[[Operator, ShortMessage], None]) -> None:
        self.operator, self.listener = operator, Listener()
        self.is_down = False
        self._to_phone = to_phone
        self._stored: asyncio.Queue[ShortMessage] = asyncio.Queue()
        self._serials = count(int(time.time()))  # a restarted drill gives no id twice
        self._connections: set[asyncio.StreamWriter] = set()

    def store(self, *messages: ShortMessage) -> None:
        for message in messages:
            self._stored.put_nowait(message)

    def set_down(self, is_down: bool) -> None:
        self.is_down = is_down
        for writer in self._connections if is_down else ():
            writer.close()

    async def run(self) -> None:
        await self.listener.serve(self._meet)

    async def _meet(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._connections.add(writer)
        try:
            with suppress(SessionEnded):
                async with Session(reader, writer, patience=60) as session:
                    await self._serve(session)
        finally:
            self._connections.discard(writer)

    async def _serve(self, session: Session) -> None:
        bind, *_ = await session.requests()
        session.send(
            bind.response(message_id_body("drill"), Status.BIND_FAILED if self.is_down else Status.OK)
        )
        if self.is_down:
            return
        forwarders = [asyncio.create_task(self._forward(session)) for _ in range(_WINDOW)]
        try:
            while True:
                for request in await session.requests():
                    self._answer(session, request)
        finally:
            for forwarder in forwarders:
                forwarder.cancel()

    async def _forward(self, session: Session) -> None:
        with suppress(SessionEnded):
            while True:
                message, is_taken = await self._stored.get(), False
                try:
                    is_taken = (await session.request(Command.DELIVER_SM, bytes(message))).status == Status.OK
                finally:
                    if not is_taken:
                        self.store(message)
                if not is_taken:
                    await asyncio.sleep(1)

    def _answer(self, session: Session, request: Pdu) -> None:
        serial, operator = next(self._serials), self.operator
        if request.command != Command.SUBMIT_SM:
            session.send(request.response(status=Status.INVALID_COMMAND))
        elif operator.throttles_every and serial % operator.throttles_every == 0:
            session.send(request.response(status=Status.THROTTLED))
        else:
            message = ShortMessage.read(request.body, Command.SUBMIT_SM)
            response = request.response(message_id_body(f"{serial:x}"))
            later = asyncio.get_running_loop().call_later
            later(_DELIVERY_SECONDS if operator.receipt_comes_first else 0, session.send, response)
            later(0 if operator.receipt_comes_first else _DELIVERY_SECONDS, self._deliver, message, serial)

    def _deliver(self, message: ShortMessage, serial: int) -> None:
        self._to_phone(self.operator, message)
        if message.wants_receipt:
            self.store(*self.operator.receipts(message, serial))
