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

from kopis.centre.db import live
from kopis.drill.radio import stations
from kopis.drill.radio.driving import TIMES_AS_FAST, Drive, Route, routes_of
from kopis.drill.radio.schedule import daily_checks, operators
from kopis.drill.radio.stations import BRIGADES, Brigade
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
        self._trips: dict[Brigade, Conduct] = {}
        self._drives: dict[Brigade, Drive] = {}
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

    def bursts(self) -> list[Burst]:
        """Newest first. The centre's have no sender."""
        return list(self._bursts)

    def drives(self) -> dict[Brigade, Drive]:
        return dict(self._drives)

    def direct(self, conduct: Conduct, pace: int) -> None:
        self.conduct, self.pace = conduct, pace

    def report(self, brigade: Brigade, status: str) -> None:
        self._tasks.create_task(self._send(brigade, brigade.code + status))

    def alert(self, brigade: Brigade, confirmation: str = "") -> None:
        """The crew gets an alarm, by whatever means. One that is out only confirms it."""
        if brigade not in self._trips:
            self._trips[brigade] = self._draw()
            self._tasks.create_task(self._go(brigade))
        if confirmation and self._trips[brigade] is not Conduct.SILENT:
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
            case ars.Alarm(brigade.alarm_code) | ars.AddressedCall(brigade.code):
                if signal.confirmation and self.conduct is not Conduct.SILENT:
                    self._tasks.create_task(self._send(brigade, signal.confirmation))

    def _draw(self) -> Conduct:
        self._call_outs += 1
        if self.conduct is not Conduct.BY_CHANCE:
            return self.conduct
        if self._call_outs <= _SMOOTH_CALL_OUTS:
            return Conduct.GOOD
        return self._chance.choices(list(_ODDS), list(_ODDS.values()))[0]

    async def _go(self, brigade: Brigade) -> None:
        conduct = self._trips[brigade]
        if conduct in (Conduct.SILENT, Conduct.STAYS):
            await asyncio.sleep(40 / self.pace)  # through the centre's repeats
        else:
            routes = dict(zip(_ARRIVALS, await routes_of(brigade, self.world) or (), strict=False))
            for status, seconds in _TRIP:
                if status in routes:
                    await self._drive(brigade, routes[status])
                else:
                    await asyncio.sleep(seconds * self._chance.uniform(0.8, 1.2) / self.pace)
                await self._send(brigade, brigade.code + status)
                if conduct is Conduct.DISTRESS and status == _DISTRESS_AFTER:
                    await asyncio.sleep(_DISTRESS_SECONDS / self.pace)
                    await self._send(brigade, f"{brigade.code}9")
        del self._trips[brigade]
        self._drives.pop(brigade, None)
        live.announce("drill.crews")

    async def _drive(self, brigade: Brigade, route: Route) -> None:
        seconds = max(route.seconds / TIMES_AS_FAST, _SHORTEST_DRIVE) / self.pace
        self._drives[brigade] = Drive(route, seconds, time.monotonic())
        for _ in range(steps := max(round(seconds), 1)):
            await asyncio.sleep(seconds / steps)
            live.announce("drill.crews")

    async def _send(self, brigade: Brigade, tones: str) -> None:
        audio = np.pad(selcall.encode(tones, _STANDARD), round(_HISS_SECONDS * RATE))
        await self._channels[brigade.code[:2]].send(self._with_noise(audio))
        self._show(tones, brigade.name)

    def _with_noise(self, samples: Samples) -> Samples:
        return samples + _NOISE * self._noise.standard_normal(len(samples), np.float32)

    def _show(self, tones: str, sender: str) -> None:
        self._bursts.appendleft(Burst(tones, sender, datetime.now(UTC)))
        live.announce("drill.radio")
