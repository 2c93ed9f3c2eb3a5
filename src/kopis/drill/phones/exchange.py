"""The centre's telephone system. It picks up a desk's receiver when the dispatcher takes the call."""

import asyncio
import json
import logging
import secrets
from dataclasses import dataclass, field
from typing import Any

from kopis.centre.db import live
from kopis.drill.phones.people import Phone
from kopis.drill.world import REGION, World
from kopis.ports import http

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.5


@dataclass(slots=True)
class Call:
    phone: Phone
    call_id: str = field(default_factory=lambda: secrets.token_hex(8))
    state: str = "ringing"
    dispatcher: str | None = None


class Exchange:
    def __init__(self, world: World) -> None:
        self._world = world
        self.calls: dict[str, Call] = {}
        self._events: asyncio.Queue[tuple[Call, dict[str, str]]] = asyncio.Queue()

    def dial(self, phone: Phone) -> None:
        if phone.number not in self.calls:
            self.calls[phone.number] = Call(phone)
            self.report(phone.number, "ringing")
            live.announce("drill.phones")

    def report(self, number: str, event: str, target: str = "") -> None:
        """A target is a dispatcher's name, or an outside number."""
        if call := self.calls.get(number):
            target = target or (call.dispatcher or "" if event == "answered" else "")
            whom = "outside_number" if target.lstrip("+").isdecimal() else "dispatcher"
            self._events.put_nowait((call, {"event": event, whom: target}))

    async def run(self) -> None:
        while True:
            try:
                async with asyncio.timeout(_POLL_SECONDS):
                    call, event = await self._events.get()
            except TimeoutError:
                for call in list(self.calls.values()):
                    if self._events.empty():
                        await self._ask(call, "GET", f"calls?call_id={call.call_id}")
            else:
                line = {"call_id": call.call_id, "number": call.phone.number, "operator": call.phone.operator}
                await self._ask(call, "POST", "calls/events", {**line, "region": REGION, **event})

    async def _ask(self, call: Call, method: str, path: str, report: dict[str, str] | None = None) -> None:
        headers = {"Authorization": f"Bearer {self._world.tokens['telephony']}"}
        body = json.dumps(report).encode() if report else None
        try:
            answer = await http.request(
                method, f"{self._world.centre_url}/api/v1/{path}", headers=headers, body=body
            )
        except http.HttpError as error:
            log.warning("the drill's telephone system can't reach the centre: %s", error)
            return
        if answer.is_success:
            self._follow(call, json.loads(answer.body))
        elif answer.status == 404:
            self._follow(call, {"state": "missed", "dispatcher": None, "incident_id": None})

    def _follow(self, call: Call, seen: dict[str, Any]) -> None:
        if (call.state, call.dispatcher) != (seen["state"], seen["dispatcher"]):
            live.announce("drill.phones")
        call.state, call.dispatcher = seen["state"], seen["dispatcher"]
        if call.state not in ("ringing", "answered"):
            if self.calls.get(call.phone.number) is call:
                del self.calls[call.phone.number]
        elif call.state == "ringing" and seen["incident_id"]:
            self.report(call.phone.number, "answered")
