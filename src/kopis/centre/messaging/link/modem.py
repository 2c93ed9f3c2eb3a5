"""A modem as a link."""

import asyncio
import secrets
import time
from contextlib import suppress
from itertools import count

from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac

from kopis.centre.config import ModemLink
from kopis.centre.core import alarms
from kopis.centre.db import database
from kopis.centre.messaging import actions, queries
from kopis.centre.messaging.actions import storing
from kopis.centre.messaging.actions.receipts import Attempt
from kopis.centre.messaging.link.carrying import Carrier, Turn, Unsendable
from kopis.centre.messaging.models import Medium
from kopis.centre.runtime.link_health import LinkHealth
from kopis.centre.runtime.workers import together
from kopis.ports.modem import CommandRefused, Condition, Modem, ModemError, WrongPin
from kopis.ports.serial import SerialLine
from kopis.protocols.sms import tpdu

_LOOK_SECONDS, _LOOK_WHILE_DOWN_SECONDS, _PREPARE_SECONDS = 10, 1, 60
_WEAK_DBM, _FAIR_DBM = -105, -99
_FIRST_START_SECONDS = 5


class OpenModem(Carrier):
    def __init__(self, link: ModemLink, health: LinkHealth) -> None:
        super().__init__(link, health)
        self._link, self._news, self._was_tried = link, asyncio.Event(), asyncio.Event()
        self._line = SerialLine(link.port, link.baud, patient=True, on_change=self._note_plug)
        self._modem = Modem(self._line, self._news.set)
        self._prepared_at: float | None = None
        self._condition: Condition | None = None
        self._references = count(secrets.randbelow(256))
        self._sending_fault = ""

    async def watch(self) -> None:
        async with self._line:
            await together(self._modem.listen(), self._keep_reading())

    async def send(self, attempt: Attempt, turn: Turn) -> list[str]:
        with suppress(TimeoutError):
            await asyncio.wait_for(self._was_tried.wait(), _FIRST_START_SECONDS)
        if self._prepared_at is None:
            raise ModemError(self._health.detail or "the modem does not answer")
        message, ids = attempt.message, []
        for part in queries.parts_of(
            message.text, keeps_accents=self._link.accents, reference=next(self._references)
        ):
            await turn()
            pdu = tpdu.write_submit(part, message.address, valid_for=message.expires_at - timezone.now())
            try:
                ids.append(str(await self._modem.send(pdu)))
            except CommandRefused as refusal:
                if refusal.blames_recipient:
                    raise Unsendable(str(refusal)) from None
                self._sending_fault = str(refusal)
                raise
        self._sending_fault = ""
        return ids

    def _note_plug(self, is_plugged: bool) -> None:
        self._prepared_at, self._sending_fault = None, ""
        self._news.set()

    async def _keep_reading(self) -> None:
        while True:
            self._news.clear()
            try:
                await self._look()
            except ModemError as error:
                self._prepared_at = None
                self._health.report(False, str(error))
            self._was_tried.set()
            with suppress(TimeoutError):
                async with asyncio.timeout(_LOOK_SECONDS if self._prepared_at else _LOOK_WHILE_DOWN_SECONDS):
                    await self._news.wait()

    async def _look(self) -> None:
        """A text leaves the SIM only once it is committed."""
        while self._modem.unstored:
            await database.call(storing.store_raw, self._name, Medium.TEXT, self._modem.unstored[0])
            self._modem.unstored.pop(0)
        if self._prepared_at is None or time.monotonic() > self._prepared_at + _PREPARE_SECONDS:
            await self._prepare()
        for stored in await self._modem.stored():
            await database.call(storing.store_raw, self._name, Medium.TEXT, stored.pdu)
            await self._modem.delete(stored)
        condition = await self._modem.condition()
        # A SIM without credit looks well until it is asked to send.
        fault = self._sending_fault if condition.has_network else "there is no network"
        self._sending_fault *= condition.has_network
        self._health.report(not fault, fault)
        if condition != self._condition:
            await database.call(_note_condition, self._name, condition)
            self._condition = condition

    async def _prepare(self) -> None:
        pin = self._link.pin.get_secret_value()
        mark = salted_hmac("pin", pin, algorithm="sha256").hexdigest()
        is_wrong = pin and (await database.call(queries.memory_of, self._name)).get("wrong_pin") == mark
        try:
            await self._modem.prepare("" if is_wrong else pin)
        except WrongPin:
            await database.call(actions.remember, self._name, wrong_pin=mark)
            raise
        except ModemError as error:
            raise (WrongPin("the PIN is wrong") if is_wrong and "PIN" in str(error) else error) from None
        self._prepared_at = time.monotonic()


@transaction.atomic
def _note_condition(name: str, condition: Condition) -> None:
    actions.remember(name, dbm=condition.dbm, used=condition.used, room=condition.room)
    if condition.dbm is not None and condition.dbm <= _WEAK_DBM:
        alarms.begin("messaging.weak_signal", name, name=name)
    elif condition.dbm is not None and condition.dbm >= _FAIR_DBM:
        alarms.clear("messaging.weak_signal", name)
    if 0 < condition.room <= condition.used:
        alarms.begin("messaging.sim_full", name, name=name)
    else:
        alarms.clear("messaging.sim_full", name)
