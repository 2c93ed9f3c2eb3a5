"""A channel for each district, and the crews on it."""

import asyncio
import random
import time
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from functools import partial

import numpy as np
import shapely

from kopis.centre.db import live
from kopis.drill.radio import driving, stations
from kopis.drill.radio.driving import TIMES_AS_FAST, Drive, Route
from kopis.drill.radio.schedule import daily_checks, operators
from kopis.drill.radio.stations import BRIGADES, Brigade, Engine
from kopis.drill.wires import Channel
from kopis.drill.world import REGION, Part, World
from kopis.protocols import ars, selcall
from kopis.protocols.audio import RATE, Samples

_STANDARD = selcall.Standard.ZVEI1
_NOISE = 0.1  # RMS, some 11 dB below the tones
_HISS_SECONDS = 0.15
_SMOOTH_CALL_OUTS = 2  # a newcomer first sees it work
# Each status of a trip, and the seconds before it.
_TRIP = (("1", 4), ("2", 45), ("3", 40), ("4", 40), ("5", 30), ("6", 45), ("7", 10))
# The statuses that end a drive: there, and back. With a route, that gives their seconds.
_ARRIVALS, _SHORTEST_DRIVE = ("2", "6"), 20
_POSITION_SECONDS = 3
_ONE_ALARM_SECONDS = 40  # through the centre's repeats
_DISTRESS_AFTER = "2"
_DISTRESS_SECONDS = 15


class Conduct(StrEnum):
    BY_CHANCE = "by-chance"
    GOOD = "good"
    SILENT = "silent"
    STAYS = "stays"
    DISTRESS = "distress"


_ODDS = {Conduct.GOOD: 76, Conduct.SILENT: 10, Conduct.STAYS: 4, Conduct.DISTRESS: 10}


@dataclass(frozen=True, slots=True)
class Burst:
    tones: str
    sender: str
    at: datetime


class RadioNetwork(Part):
    """`pace` divides every wait of the crews."""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.conduct = Conduct.BY_CHANCE
        self.pace = 1
        self._channels = {district: Channel() for district in sorted({each.code[:2] for each in BRIGADES})}
        self._bursts: deque[Burst] = deque(maxlen=12)
        self._alarms: dict[Brigade, tuple[Conduct, float]] = {}
        self._trips: dict[Engine, tuple[int | None, asyncio.Task[None]]] = {}
        self._drives: dict[Engine, Drive] = {}
        self._call_outs = 0
        self._chance, self._noise = random.Random(), np.random.default_rng()
        self._tasks = asyncio.TaskGroup()

    def links(self) -> str:
        return "\n".join(
            f'[[radio]]\nregion = "{REGION}"\nname = "{ars.territories_of(district)[0].name}"\n'
            f'districts = ["{district}"]\naudio = "{channel.url}"\n'
            for district, channel in self._channels.items()
        )

    def registers(self) -> Mapping[str, list[dict[str, object]]]:
        return stations.registers() | {"radio-checks": daily_checks(), "radio-operators": operators()}

    async def run(self) -> None:
        async with self._tasks:
            for district, channel in self._channels.items():
                self._tasks.create_task(
                    channel.run(partial(self._hear, district, selcall.Decoder(_STANDARD)))
                )
            while True:
                await asyncio.sleep(_POSITION_SECONDS)
                if self._drives:
                    await driving.tell_positions(self.drives(), self.world)

    def bursts(self) -> list[Burst]:
        """Newest first. The centre's have no sender."""
        return list(self._bursts)

    def drives(self) -> dict[Engine, Drive]:
        return dict(self._drives)

    def direct(self, conduct: Conduct, pace: int) -> None:
        self.conduct, self.pace = conduct, pace

    def report(self, crew: Brigade | Engine, status: str) -> None:
        self._tasks.create_task(self._send(crew, crew.code + status))

    def alert(self, brigade: Brigade, confirmation: str = "") -> None:
        """The unit gets an alarm, by whatever means. Its repeats are answered in the same way."""
        conduct, heard_at = self._alarms.get(brigade, (Conduct.GOOD, -float("inf")))
        if time.monotonic() - heard_at > _ONE_ALARM_SECONDS / self.pace:
            self._alarms[brigade] = (conduct := self._draw(), time.monotonic())
        if conduct not in (Conduct.SILENT, Conduct.STAYS):
            self._tasks.create_task(self._turn_out(brigade, conduct))
        if confirmation and conduct is not Conduct.SILENT:
            self._tasks.create_task(self._send(brigade, confirmation))

    def _hear(self, district: str, decoder: selcall.Decoder, samples: Samples) -> None:
        for call in decoder.feed(self._with_noise(samples)):
            self._show(call.code, "")
            for brigade in (each for each in BRIGADES if each.code[:2] == district):
                self._react(brigade, ars.read_sequence(call.code))

    def _react(self, brigade: Brigade, signal: ars.Signal | None) -> None:
        match signal:
            case ars.Alarm(brigade.alarm_code, ars.Alerting()) | ars.AddressedCall(brigade.alarm_code):
                self.alert(brigade, signal.confirmation)
            case _ if self.conduct is Conduct.SILENT:
                pass
            case ars.Alarm(brigade.alarm_code):
                self._tasks.create_task(self._send(brigade, signal.confirmation))
            case ars.AddressedCall(code) if any(engine.code == code for engine in brigade.engines):
                if signal.confirmation:
                    self._tasks.create_task(self._send(brigade, signal.confirmation))
                self._tasks.create_task(self._turn_out(brigade, Conduct.GOOD, is_alarm=False))

    def _draw(self) -> Conduct:
        self._call_outs += 1
        if self.conduct is not Conduct.BY_CHANCE:
            return self.conduct
        if self._call_outs <= _SMOOTH_CALL_OUTS:
            return Conduct.GOOD
        return self._chance.choices(list(_ODDS), list(_ODDS.values()))[0]

    async def _turn_out(self, brigade: Brigade, conduct: Conduct, *, is_alarm: bool = True) -> None:
        """The vehicles that the order names go; without one, the first."""
        orders = await driving.orders_of(self.world)
        if orders is None and is_alarm:
            orders = {brigade.vehicle: {"status": "called", "incident_id": None}}
        for engine in brigade.engines:
            if (order := (orders or {}).get(engine.call_sign)) and order["status"] == "called":
                last, trip = self._trips.get(engine, (None, None))
                if trip and last == order["incident_id"]:
                    continue
                if trip:
                    trip.cancel()
                trip = self._tasks.create_task(self._go(brigade, engine, order["incident_id"], conduct))
                self._trips[engine] = order["incident_id"], trip

    async def _go(self, brigade: Brigade, engine: Engine, incident_id: int | None, conduct: Conduct) -> None:
        """A crew that the dispatcher has released is taken to have been told, and goes home."""
        base, scene = stations.positions()[brigade.town], await driving.scene_of(incident_id, self.world)
        ends = dict(zip(_ARRIVALS, (scene, base), strict=True)) if scene else {}
        if drive := self._drives.get(engine):  # it stops where it is
            self._drives[engine] = Drive(Route(shapely.LineString([drive.position()[::-1]] * 2), 1), 1, 0)
        for status, seconds in _TRIP:
            if status < _ARRIVALS[1] and incident_id and await self._is_released(engine):
                continue
            here = self._drives[engine].position() if engine in self._drives else base
            if status in ends and (route := await driving.route_of(here, ends[status], self.world)):
                await self._drive(engine, route)
            else:
                await asyncio.sleep(seconds * self._chance.uniform(0.8, 1.2) / self.pace)
            await self._send(engine, engine.code + status)
            if conduct is Conduct.DISTRESS and status == _DISTRESS_AFTER:
                await asyncio.sleep(_DISTRESS_SECONDS / self.pace)
                await self._send(engine, f"{engine.code}9")
        del self._trips[engine]
        self._drives.pop(engine, None)
        live.announce("drill.crews")

    async def _is_released(self, engine: Engine) -> bool:
        orders = await driving.orders_of(self.world) or {}
        return not orders.get(engine.call_sign, {}).get("incident_id", True)

    async def _drive(self, engine: Engine, route: Route) -> None:
        seconds = max(route.seconds / TIMES_AS_FAST, _SHORTEST_DRIVE) / self.pace
        self._drives[engine] = Drive(route, seconds, time.monotonic())
        for _ in range(steps := max(round(seconds), 1)):
            await asyncio.sleep(seconds / steps)
            live.announce("drill.crews")

    async def _send(self, crew: Brigade | Engine, tones: str) -> None:
        """A burst that has begun is sent whole, though the trip be given up meanwhile."""
        audio = np.pad(selcall.encode(tones, _STANDARD), round(_HISS_SECONDS * RATE))
        await asyncio.shield(self._channels[crew.code[:2]].send(self._with_noise(audio)))
        self._show(tones, crew.name if isinstance(crew, Brigade) else crew.unit)

    def _with_noise(self, samples: Samples) -> Samples:
        return samples + _NOISE * self._noise.standard_normal(len(samples), np.float32)

    def _show(self, tones: str, sender: str) -> None:
        self._bursts.appendleft(Burst(tones, sender, datetime.now(UTC)))
        live.announce("drill.radio")
