"""The binds to the operators' SMS centres, the reader of what they store, and the look-ups of callers."""

import asyncio
import logging
import time
from functools import partial
from weakref import WeakValueDictionary

from django.db import Error

from kopis.centre.callers import sources
from kopis.centre.config import Config, NodeRole, SmppLink
from kopis.centre.db import database, live
from kopis.centre.runtime import courier, link_health
from kopis.centre.runtime.courier import Batching
from kopis.centre.runtime.workers import (
    POLL_SECONDS,
    Worker,
    apart,
    back_off,
    finishing,
    keep_running,
    stopping,
)
from kopis.centre.sms import actions
from kopis.centre.sms.actions import receipts, routing, sending
from kopis.ports.smpp import Session, SessionEnded, Submitter, bound
from kopis.protocols import smpp, sms
from kopis.protocols.smpp import Command, Pdu, Status

log = logging.getLogger(__name__)

_DELIVERIES = (Command.DELIVER_SM, Command.DATA_SM)
_UNSTORED = "texts can't be stored"
_NO_ID = smpp.message_id_body()
# So many PDUs in one commit are a burst; it is over after this long without another such commit.
_BURST, _BURST_SECONDS = 20, 0.05
_LONGEST_DEFERRAL_SECONDS = 1.0


def workers(config: Config) -> list[Worker]:
    if not config.has_role(NodeRole.INTAKE):
        return []
    inbox = _Inbox()
    binds = [_Bind(link, _routes_of(link, config), inbox) for link in config.smpp]
    return [
        Worker("SMS inbox", inbox.keep_reading),
        Worker("SMS inbox, busy numbers", inbox.keep_waiting),
        *(Worker(bind.health.name, bind.keep) for bind in binds),
        *sources.workers(config, routing.take_network_answers, routing.take_register_answers),
    ]


def _routes_of(link: SmppLink, config: Config) -> list[str]:
    """What no bind is configured for leaves by the operator's general ones, or else by any."""
    has_general = any(other.name == link.name and not other.numbers for other in config.smpp)
    numbers = link.numbers if link.numbers and has_general else (*link.numbers, "")
    return [sending.route_of(link.name, number) for number in numbers]


class _Inbox:
    """While a burst is being made safe, reading gives way to storing, except for open chats."""

    def __init__(self) -> None:
        self._burst_until = 0.0

    async def store(self, link: SmppLink, pdus: list[Pdu]) -> None:
        self._note(pdus)
        await database.call(actions.store, link, pdus)
        self._note(pdus)

    async def keep_reading(self) -> None:
        read_at = time.monotonic()
        with live.subscribe(actions.ARRIVED) as news:
            while True:
                now = time.monotonic()
                if now < min(self._burst_until, read_at + _LONGEST_DEFERRAL_SECONDS):
                    await database.call(actions.read_arrivals, only_first=True)
                    await asyncio.sleep(_BURST_SECONDS)
                    continue
                if not await database.call(actions.read_arrivals):
                    await news.wait(POLL_SECONDS)
                read_at = time.monotonic()

    @staticmethod
    async def keep_waiting() -> None:
        """Waits in the reader's stead for a number that it has passed over, and then wakes it."""
        with live.subscribe(actions.PASSED_OVER) as news:
            while True:
                if await news.wait(POLL_SECONDS):
                    await database.call(actions.wait_for_oldest)
                    live.announce(actions.ARRIVED)

    def _note(self, pdus: list[Pdu]) -> None:
        if len(pdus) >= _BURST:
            self._burst_until = time.monotonic() + _BURST_SECONDS


class _Bind:
    def __init__(self, link: SmppLink, routes: list[str], inbox: _Inbox) -> None:
        self._link, self._routes, self._inbox = link, routes, inbox
        self.health = link_health.watch(f"SMS {link.name}")
        self._is_refusing = False
        self._phones: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    async def keep(self) -> None:
        link = self._link
        bind = smpp.Bind(link.system_id, link.password.get_secret_value(), link.system_type)
        pauses = back_off()
        while True:
            await database.reachable.until(True)
            try:
                async with bound(
                    link.host, link.port, bind, link.response_timeout, link.tls_context()
                ) as session:
                    self.health.report(not self._is_refusing, _UNSTORED)
                    pauses = back_off()
                    await apart(self._serve(session))
            except* SessionEnded as ended:
                self.health.report(False, str(ended.exceptions[0]))
            await asyncio.sleep(next(pauses))

    async def _serve(self, session: Session) -> None:
        submitter = Submitter(session, self._link.rate)

        async def deliver(submission: receipts.Submission) -> receipts.Submission:
            async with self._phones.setdefault(
                submission.message.number, asyncio.Lock()
            ):  # keeps their order
                await self._submit(submitter, submission)
            return submission

        batching = Batching(self._link.window, receipts.submissions, receipts.settle)
        carry = partial(courier.carry_many, self._routes, deliver, batching)
        async with asyncio.TaskGroup() as group:
            group.create_task(self._receive(session))
            group.create_task(self._keep_alive(session))
            group.create_task(self._leave_without_database())
            group.create_task(keep_running(Worker(f"{self.health.name} out", carry), until=SessionEnded))

    async def _receive(self, session: Session) -> None:
        while True:
            requests = await session.requests()
            self.health.alive()
            texts = [pdu for pdu in requests if pdu.command in _DELIVERIES]
            others = [pdu for pdu in requests if pdu.command not in _DELIVERIES]
            with finishing():
                is_stored = not stopping.is_set and await self._store(texts)
            status = Status.OK if is_stored else Status.TRY_LATER  # the operator then sends it again
            session.send(
                *(pdu.response(_NO_ID, status) for pdu in texts),
                *(Pdu(Command.GENERIC_NACK, pdu.sequence, status=Status.INVALID_COMMAND) for pdu in others),
            )

    async def _store(self, texts: list[Pdu]) -> bool:
        """A bind whose texts can't be stored is down, however well the operator answers."""
        try:
            await self._inbox.store(self._link, texts)
        except Error as error:
            if not self._is_refusing:
                log.error(
                    "%s: texts can't be stored, and are left with the operator: %s", self.health.name, error
                )
            self._is_refusing = True
            self.health.report(False, _UNSTORED)
            return False
        if texts and self._is_refusing:
            log.warning("%s: texts are stored again", self.health.name)
            self._is_refusing = False
            self.health.report(True)
        return True

    @staticmethod
    async def _leave_without_database() -> None:
        """The operator then turns to the other nodes' binds."""
        await database.reachable.until(False)
        raise SessionEnded("this node has lost the database")

    async def _keep_alive(self, session: Session) -> None:
        while True:
            await asyncio.sleep(self._link.keep_alive)
            await session.request(Command.ENQUIRE_LINK)
            self.health.alive()

    async def _submit(self, submitter: Submitter, submission: receipts.Submission) -> None:
        message = submission.message
        for part in submission.parts:
            body = sms.write_part(
                part, message.service_number, message.number, self._link.alphabet, wants_receipt=True
            )
            response = await submitter.submit(body)
            self.health.alive()
            if response.status != Status.OK:
                submission.refusal = smpp.status_name(response.status)
                return
            submission.accepted[part.index] = smpp.read_message_id(response.body)
