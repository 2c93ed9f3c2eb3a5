"""Layer 2: orders, questions and acknowledgements leave as DMR short data, and controllers answer."""

import asyncio
import time

from kopis.centre.config import DmrLink
from kopis.centre.db import database, live
from kopis.centre.runtime import courier, link_health
from kopis.centre.runtime.models import Parcel
from kopis.centre.runtime.workers import IDLE_SECONDS, Worker, keep_running, together
from kopis.centre.warning import levels
from kopis.centre.warning.actions.devices import checks, hearing, jobs
from kopis.centre.warning.actions.network import keys, networks, questions
from kopis.centre.warning.actions.network.questions import Question, Rank
from kopis.centre.warning.actions.orders import proof, transmitter
from kopis.centre.warning.kept import KeptStop, Share
from kopis.centre.warning.link import duty, kept_stops
from kopis.centre.warning.link.asking import Asker
from kopis.centre.warning.link.channel import Channel
from kopis.centre.warning.models import Master, Transmission, route_of
from kopis.centre.warning.planning.air import recipients_of
from kopis.centre.warning.planning.plan import Batch
from kopis.errors import KopisError
from kopis.ports.dmr import HomebrewClient
from kopis.protocols.jsvv import Layer, Order, layer2
from kopis.protocols.jsvv.service import KeyPair, Reports

_QUIET_SECONDS = 0.6  # before a question, so that a report that waits for the slot gets it
_LONGEST_WAIT_SECONDS = 2.5
_SOURCES = (
    checks.next_station_question,
    proof.next_question,
    checks.next_sensor_question,
    jobs.next_question,
    checks.next_device_question,
)


class DmrMaster:
    def __init__(self, link: DmrLink, *, is_spare: bool) -> None:
        self.health = link_health.watch(f"DMR {link.region}", link.region)
        self._link = link
        self._is_spare = is_spare
        self._channel: Channel | None = None  # of its last term

    async def keep(self) -> None:
        link, self._channel = self._link, None
        master = await database.call(
            networks.enrol, self.health.name, link.region, Layer.SECOND, link.network_id
        )
        login = (link.host, link.port, link.peer_id, link.password.get_secret_value())
        client = HomebrewClient(
            *login, slot=link.slot, colour_code=link.colour_code, on_state=self.health.report
        )
        async with client:

            async def work() -> None:
                self._channel = Channel(client, link)
                await _Term(client, self._channel, link, master, self.health).run()

            await together(
                duty.serve(master, self.health, lambda: client.connected, work, is_spare=self._is_spare),
                kept_stops.keep_airing(master, lambda: client.connected, self._send_kept),
            )

    async def _send_kept(self, stop: KeptStop, share: Share, batch: Batch, pairs: list[KeyPair]) -> bool:
        """Controllers obey only the newest counters, and none can be reserved now."""
        channel = self._channel
        if share.last_on_duty != self.health.name or not channel or not channel.has_counters(len(pairs)):
            return False
        async with channel.turn(Rank.ORDER):
            if stop.settled.is_set():
                return False
            await channel.send(stop.order, recipients_of(batch.addresses, batch.listed), pairs, share.origin)
        return True


class _Term:
    """One stretch of duty. The next question leaves only when the answers to the last are in."""

    def __init__(
        self,
        client: HomebrewClient,
        channel: Channel,
        link: DmrLink,
        master: Master,
        health: link_health.LinkHealth,
    ) -> None:
        self._client, self._link, self._master, self._health = client, link, master, health
        self._channel = channel
        self._origin = (levels.number_of_regional_centre(link.region), 0)
        self._asker = Asker(self._channel, link.region, self._let_others_pass)
        self._busy_at = 0.0
        self._reports: asyncio.PriorityQueue[tuple[Rank, int, int, str]] = asyncio.PriorityQueue()

    async def run(self) -> None:
        await database.call(keys.ring_of, self._link.region)
        self._health.report(True)
        route = route_of(self._link.region, Layer.SECOND)
        orders = courier.carry_alone(route, self._order, wakes_last=True)  # layer 1 reaches more sirens
        lesser = (self._listen, self._acknowledge, self._beat, self._run_questions)
        # A fault in any of these must not stop the orders.
        await together(orders, *(keep_running(Worker(self._health.name, job), KopisError) for job in lesser))

    async def _order(self, parcel: Parcel) -> None:
        while (transmission := await duty.cleared(parcel)) and (order := transmission.order):
            if await self._transmit(transmission, order):
                await database.call(transmitter.note_sent, transmission, str(self._master))
                return
            await database.call(transmitter.note_held, transmission)

    async def _transmit(self, transmission: Transmission, order: Order) -> bool:
        warning = transmission.warning
        origin = (warning.centre.number, warning.operator) if warning.centre else self._origin
        async with self._channel.turn(Rank.ORDER):
            pairs = await database.read(keys.pairs_for, self._link.region, transmission.devices)
            await self._channel.reserve_counters(len(pairs))  # so that nothing waits after the check
            if not await duty.is_still_wanted(transmission):
                return False
            to = recipients_of(transmission.addresses, transmission.listed)
            await self._channel.send(order, to, pairs, origin)
            self._busy_at = time.monotonic()
        return True

    async def _listen(self) -> None:
        async for data in self._client.listen():
            self._busy_at = time.monotonic()
            heard = await database.call(hearing.hear, self._link.region, self._link.network_id, data.data)
            if not heard:
                continue
            self._health.alive()
            message = heard.message
            if isinstance(report := message.body, layer2.Report):
                rank = Rank.SENSOR_LIMIT if report.cause is Reports.SENSOR_LIMIT else Rank.DEVICE
                self._reports.put_nowait((rank, message.address, message.reference, heard.keys.fingerprint))
            else:
                self._asker.hear(heard.device, message)

    async def _acknowledge(self) -> None:
        while True:
            rank, address, reference, fingerprint = await self._reports.get()
            pairs = (await database.call(keys.ring_of, self._link.region)).pairs_for([[fingerprint]])
            await self._let_orders_pass()
            async with self._channel.turn(rank):
                to = layer2.Recipients.individual(address)
                await self._channel.send(layer2.Acknowledgement(reference), to, pairs, self._origin)

    async def _beat(self) -> None:
        while True:
            pairs = await database.call(keys.pairs_for, self._link.region, None)
            async with self._channel.turn(Rank.NETWORK):
                await self._channel.send(layer2.Instruction.HEARTBEAT, layer2.EVERYONE, pairs, self._origin)
            await asyncio.sleep(layer2.HEARTBEAT_SECONDS)

    async def _run_questions(self) -> None:
        with live.subscribe(questions.TOPIC) as news:
            while True:
                await self._let_orders_pass()
                if question := await database.call(next_question, self._link.region):
                    answers = await self._ask(question)
                    if self._client.connected:  # or the silence is our own
                        await database.call(question.settle, answers)
                else:
                    await news.wait(IDLE_SECONDS)

    async def _ask(self, question: Question) -> questions.Answers:
        origin = (
            (question.operator.centre.number, question.operator.number) if question.operator else self._origin
        )
        return await self._asker.ask(question, origin)

    async def _let_orders_pass(self) -> None:
        """All that are queued."""
        waiting = Parcel.objects.filter(route=route_of(self._link.region, Layer.SECOND))
        while await database.call(waiting.exists):  # noqa: ASYNC110  (another node may have queued them)
            await asyncio.sleep(_QUIET_SECONDS / 2)

    async def _let_others_pass(self) -> None:
        latest = time.monotonic() + _LONGEST_WAIT_SECONDS
        while (left := min(self._busy_at + _QUIET_SECONDS, latest) - time.monotonic()) > 0.001:  # noqa: ASYNC110
            await asyncio.sleep(left)
        await self._let_orders_pass()


def next_question(region: str) -> Question | None:
    return next(filter(None, (source(region) for source in _SOURCES)), None)
