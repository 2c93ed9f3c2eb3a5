"""One bulletin on a web server, replaced by each new one."""

import asyncio
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime

from kopis.drill.weather.bulletins import bulletin
from kopis.drill.wires import Listener
from kopis.drill.world import Part, World
from kopis.protocols import cap

_ROUTINE_SECONDS = 6 * 3600


class WeatherService(Part):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.onsets: dict[str, datetime] = {}
        self._bulletin = bulletin(self.onsets, datetime.now(UTC), None)
        self._listener = Listener()

    def links(self) -> str:
        url = f"http://127.0.0.1:{self._listener.port}/bulletin.xml"
        return f'[[cap_feed]]\nname = "meteo"\nurl = "{url}"\npoll_seconds = 5\n'

    async def run(self) -> None:
        async with asyncio.TaskGroup() as group:
            group.create_task(self._listener.serve(self._meet))
            while True:
                await asyncio.sleep(_ROUTINE_SECONDS)
                self.issue([])

    def issue(self, weather: Iterable[str]) -> None:
        """What the last bulletin had too goes on unchanged."""
        now = datetime.now(UTC)
        self.onsets = {key: self.onsets.get(key, now) for key in weather}
        self._bulletin = bulletin(self.onsets, now, self._bulletin)

    async def _meet(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with suppress(asyncio.IncompleteReadError, asyncio.LimitOverrunError):
            head = await reader.readuntil(b"\r\n\r\n")
            tag = f'"{self._bulletin.identifier}"'.encode()
            status, body = (
                (b"304 Not Modified", b"") if tag in head else (b"200 OK", cap.write(self._bulletin))
            )
            writer.write(b"HTTP/1.1 %s\r\nConnection: close\r\nETag: %s\r\n\r\n%s" % (status, tag, body))
            await writer.drain()
