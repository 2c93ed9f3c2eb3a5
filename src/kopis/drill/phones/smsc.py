"""An operator's SMS centre: it stores a text until the emergency centre has acknowledged it."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from itertools import count

from kopis.drill.wires import Listener
from kopis.ports.smpp import Session, SessionEnded
from kopis.protocols.smpp import Command, Pdu, ShortMessage, Status, message_id_body

_DELIVERY_SECONDS = 0.7


class SmsCentre:
    def __init__(self, to_phone: Callable[[ShortMessage], None]) -> None:
        self.listener = Listener()
        self._to_phone = to_phone
        self._stored: asyncio.Queue[ShortMessage] = asyncio.Queue()
        self._ids = count(0xA000)

    def store(self, message: ShortMessage) -> None:
        self._stored.put_nowait(message)

    async def run(self) -> None:
        await self.listener.serve(self._meet)

    async def _meet(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        async with Session(reader, writer) as session:
            with suppress(SessionEnded):
                bind, *_ = await session.requests()
                session.send(bind.response(message_id_body("drill")))
                forwarding = asyncio.create_task(self._forward(session))
                try:
                    while True:
                        session.send(*map(self._answer, await session.requests()))
                finally:
                    forwarding.cancel()

    async def _forward(self, session: Session) -> None:
        with suppress(SessionEnded):
            while True:
                message, is_taken = await self._stored.get(), False
                try:
                    is_taken = (await session.request(Command.DELIVER_SM, bytes(message))).status == Status.OK
                finally:
                    if not is_taken:
                        self.store(message)

    def _answer(self, request: Pdu) -> Pdu:
        if request.command != Command.SUBMIT_SM:
            return request.response(status=Status.INVALID_COMMAND)
        message_id = f"{next(self._ids):x}"
        message = ShortMessage.read(request.body, Command.SUBMIT_SM)
        asyncio.get_running_loop().call_later(_DELIVERY_SECONDS, self._deliver, message, message_id)
        return request.response(message_id_body(message_id))

    def _deliver(self, message: ShortMessage, message_id: str) -> None:
        self._to_phone(message)
        if message.wants_receipt:
            text = f"id:{message_id} sub:001 dlvrd:001 stat:DELIVRD err:000".encode()
            self.store(
                ShortMessage(message.destination, message.source, text, esm_class=ShortMessage.RECEIPT)
            )
