"""The railway's diagnostic system."""

from collections import deque
from dataclasses import dataclass
from datetime import UTC, datetime

from kopis.centre.db import live
from kopis.drill.railway.detectors import DETECTORS
from kopis.drill.world import Part, World
from kopis.field import ddts


@dataclass(frozen=True, slots=True)
class Sending:
    """With no outcome, the signal meant no alarm and was kept back."""

    at: datetime
    sensor: str
    outcome: ddts.Outcome | None


class Railway(Part):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._store = ddts.Store(world.folder / "railway")
        self._store.replace_table(DETECTORS)
        self._sendings: deque[Sending] = deque(maxlen=6)

    async def run(self) -> None:
        url, token = f"{self.world.centre_url}/api/v1/railway/alarms", self.world.tokens["railway"]
        await ddts.deliver(self._store, url, token, self._report, more_may_come=lambda: True)

    def signal(self, signal: ddts.Signal) -> None:
        if signal.is_alarm:
            self._store.add(signal.event, datetime.now(UTC))
        else:
            self._note(signal.event.sensor_id, None)

    def sendings(self) -> list[Sending]:
        return list(self._sendings)

    def _report(self, outcome: ddts.Outcome) -> None:
        self._note(outcome.alarm.event.sensor_id, outcome)

    def _note(self, sensor: str, outcome: ddts.Outcome | None) -> None:
        self._sendings.appendleft(Sending(datetime.now(UTC), sensor, outcome))
        live.announce("drill.railway")
