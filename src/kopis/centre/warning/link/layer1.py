"""Layer 1: orders and pagers' messages leave as POCSAG audio."""

import asyncio
import time
from functools import partial

from kopis.centre.config import PocsagLink
from kopis.centre.core.subjects import key_of, prefix_of
from kopis.centre.db import database
from kopis.centre.runtime import air, courier, link_health
from kopis.centre.runtime.models import Parcel
from kopis.centre.runtime.workers import Worker, keep_running, together
from kopis.centre.warning.actions.devices import checks
from kopis.centre.warning.actions.network import networks
from kopis.centre.warning.actions.orders import transmitter
from kopis.centre.warning.kept import KeptStop, Share
from kopis.centre.warning.link import duty, kept_stops
from kopis.centre.warning.models import BaseStation, Master, Transmission, route_of
from kopis.centre.warning.planning.air import list_pages, pager_pages, siren_pages
from kopis.centre.warning.planning.plan import Batch
from kopis.field.controller.pager import pages_on
from kopis.protocols import pocsag
from kopis.protocols.jsvv import TEST, Layer, Order, layer1
from kopis.protocols.jsvv.service import KeyPair


class PocsagMaster:
    def __init__(self, link: PocsagLink, *, is_spare: bool) -> None:
        self.health = link_health.watch(f"POCSAG {link.region}", link.region)
        self._link = link
        self._is_spare = is_spare
        self._echoes_until: dict[Order, float] = {}  # of kept STOPs, which have no transmission yet

    async def keep(self) -> None:
        link = self._link
        master = await database.call(
            networks.enrol, self.health.name, link.region, Layer.FIRST, link.network_id
        )
        async with air.station(link, self.health) as station:
            deliver = partial(self._deliver, station, master)
            carry = partial(courier.carry_alone, route_of(link.region, Layer.FIRST), deliver)

            def is_up() -> bool:
                return station.port.connected

            await together(
                duty.serve(master, self.health, is_up, carry, is_spare=self._is_spare),
                kept_stops.keep_airing(master, is_up, partial(self._send_kept, station)),
                keep_running(Worker(self.health.name, partial(self._overhear, station))),
            )

    async def _deliver(self, station: air.Station, master: Master, parcel: Parcel) -> None:
        if parcel.subject.startswith(prefix_of(BaseStation)):
            await self._probe(station, key_of(parcel.subject))
            return
        while transmission := await duty.cleared(parcel):
            audio = await asyncio.to_thread(pocsag.encode, self._pages_of(transmission))
            still_wanted = partial(duty.is_still_wanted, transmission)
            if await station.transmitter.send(audio, urgent=True, still_wanted=still_wanted):
                self.health.report(True)
                await database.call(transmitter.note_sent, transmission, str(master))
                return
            await database.call(transmitter.note_held, transmission)

    async def _send_kept(
        self, station: air.Station, stop: KeptStop, _share: Share, batch: Batch, _pairs: list[KeyPair]
    ) -> bool:
        async def is_unstored() -> bool:
            self._echoes_until[stop.order] = time.monotonic() + transmitter.ECHO_WITHIN.total_seconds()
            return not stop.settled.is_set()

        audio = await asyncio.to_thread(pocsag.encode, self._order_pages(stop.order, batch))
        return await station.transmitter.send(audio, urgent=True, still_wanted=is_unstored)

    async def _probe(self, station: air.Station, base_station_id: int) -> None:
        if address := await database.call(checks.probe_address, base_station_id):
            audio = pocsag.encode([layer1.page_for(TEST, address, self._link.network_id)])
            await station.transmitter.send(audio, urgent=True)
            self.health.report(True)
            await database.call(checks.note_probed, base_station_id)

    async def _overhear(self, station: air.Station) -> None:
        async for page in pages_on(station.port):
            self.health.alive()
            paged = layer1.read_page(page) or layer1.read_list_page(page)
            is_ours = paged and paged.network_id == self._link.network_id
            if paged and is_ours and time.monotonic() > self._echoes_until.get(paged.order, 0):
                await database.call(transmitter.note_overheard, self._link.region, page.address, paged)

    def _pages_of(self, transmission: Transmission) -> list[pocsag.Page]:
        if order := transmission.order:
            return self._order_pages(order, transmission)
        return pager_pages(transmission.warning.request["pager_text"], transmission.addresses)

    def _order_pages(self, order: Order, to: Transmission | Batch) -> list[pocsag.Page]:
        if to.listed:
            [(_type, shared)] = to.addresses
            return list_pages(order, shared, to.listed, self._link.network_id)
        return siren_pages(order, to.addresses, self._link.network_id)
