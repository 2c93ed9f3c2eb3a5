"""The binds to the operators' SMS centres."""

import asyncio
from functools import partial

from django.db import Error

from kopis.centre.config import Config, SmppLink
from kopis.centre.core import database, links, outbox
from kopis.centre.core.models import Parcel
from kopis.centre.core.subjects import key_of
from kopis.centre.core.workers import Worker, back_off, drain, keep_running
from kopis.centre.sms import actions
from kopis.centre.sms.models import route_of
from kopis.ports.smpp import Session, SessionEnded, bound
from kopis.protocols import smpp, sms
from kopis.protocols.smpp import Command, Pdu, Status

_TEMPORARY = (Status.THROTTLED, Status.QUEUE_FULL, Status.TRY_LATER)


def workers(config: Config) -> list[Worker]:
    reader = Worker("SMS inbox", partial(drain, actions.ARRIVED, actions.read_arrivals))
    return [reader, *(Worker(f"SMS {link.name}", _Bind(link).keep) for link in config.smpp)]


class _Bind:
    def __init__(self, link: SmppLink) -> None:
        self._link = link
        self._health = links.watch(f"SMS {link.name}")

    async def keep(self) -> None:
        link = self._link
        bind = smpp.Bind(link.system_id, link.password.get_secret_value(), link.system_type)
        pauses = back_off()
        while True:
            try:
                async with bound(link.host, link.port, bind, link.response_timeout) as session:
                    self._health.report(True)
                    pauses = back_off()
                    await self._serve(session)
            except* SessionEnded as ended:
                self._health.report(False, str(ended.exceptions[0]))
            await asyncio.sleep(next(pauses))

    async def _serve(self, session: Session) -> None:
        courier = partial(outbox.carry, route_of(self._link.name), partial(self._send, session))
        async with asyncio.TaskGroup() as group:
            group.create_task(self._receive(session))
            group.create_task(self._keep_alive(session))
            group.create_task(keep_running(Worker(f"{self._health.name} out", courier), until=SessionEnded))

    async def _receive(self, session: Session) -> None:
        while True:
            requests = await session.requests()
            self._health.alive()
            texts = [pdu for pdu in requests if pdu.command in (Command.DELIVER_SM, Command.DATA_SM)]
            others = [pdu for pdu in requests if pdu.command not in (Command.DELIVER_SM, Command.DATA_SM)]
            try:
                await database.call(actions.store, self._link, texts)
                status = Status.OK
            except Error:
                status = Status.TRY_LATER  # the operator keeps the text and sends it again
            session.send(
                *(pdu.response(smpp.message_id_body(), status) for pdu in texts),
                *(Pdu(Command.GENERIC_NACK, pdu.sequence, status=Status.INVALID_COMMAND) for pdu in others),
            )

    async def _keep_alive(self, session: Session) -> None:
        while True:
            await asyncio.sleep(self._link.keep_alive)
            await session.request(Command.ENQUIRE_LINK)
            self._health.alive()

    async def _send(self, session: Session, parcel: Parcel) -> None:
        message, parts = await database.call(actions.unsent_parts, key_of(parcel.subject))
        for part in parts:
            body = sms.write_part(
                part, message.service_number, message.number, self._link.alphabet, wants_receipt=True
            )
            for pause in back_off(0.2, 5):
                response = await session.request(Command.SUBMIT_SM, bytes(body))
                if response.status not in _TEMPORARY:
                    break
                await asyncio.sleep(pause)
            self._health.alive()
            if response.status == Status.NOT_BOUND:
                raise SessionEnded("the SMS centre has forgotten the bind")
            if response.status != Status.OK:
                await database.call(actions.note_refused, message, smpp.status_name(response.status))
                return
            await database.call(
                actions.note_accepted, message, part.index, smpp.read_message_id(response.body)
            )
