"""The far ends of the links for messages, and what has come out of them."""

import asyncio
import json
import re
from collections import deque
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from email import message_from_bytes, policy
from urllib.parse import parse_qs, urlsplit

from aiosmtpd.smtp import SMTP, Envelope

from kopis._tolerance import tolerated
from kopis.centre.db import live
from kopis.drill.messengers.modem import SimulatedModem
from kopis.drill.wires import Listener
from kopis.drill.world import Part, World, loopback_socket
from kopis.ports import http

TOPIC = "drill.messengers"
_ON_SCREEN = 20


@dataclass(frozen=True, slots=True)
class Received:
    way: str
    address: str
    words: str
    at: datetime

    @property
    def link(self) -> str:
        """The path of its personal link."""
        return found[1] if (found := re.search(r"http://[\w.:]+(/[amnr]/\w+)", self.words)) else ""


class Messengers(Part):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.modem = SimulatedModem(lambda number, words: self._show("modem", number, words))
        self.screen: deque[Received] = deque(maxlen=_ON_SCREEN)
        self.is_gateway_down = False
        self._web, self._mail = Listener(), loopback_socket()

    def links(self) -> str:
        web = f"http://127.0.0.1:{self._web.port}"
        return (
            f'[[modem]]\nname = "sim"\nport = "socket://127.0.0.1:{self.modem.listener.port}"\nrank = 1\n\n'
            f'[[sms_gateway]]\nname = "web"\nrank = 2\n'
            f'url = "{web}/send?to={{number}}&text={{text}}&receipt={{receipt_url}}"\n\n'
            f'[[smtp]]\nname = "mail"\nhost = "127.0.0.1"\nport = {self._mail.getsockname()[1]}\n'
            'sender = "kopis@drill.example"\n\n'
            f'[[webhook]]\nname = "alerting"\nurl = "{web}/call-outs"\nsecret = "only for this drill"\n'
            'events = ["call-out"]\n'
        )

    async def run(self) -> None:
        loop = asyncio.get_running_loop()
        async with await loop.create_server(lambda: SMTP(self, hostname="drill.example"), sock=self._mail):
            await asyncio.gather(self.modem.run(), self._web.serve(self._meet))

    async def handle_DATA(self, _server: object, _session: object, envelope: Envelope) -> str:  # noqa: N802
        mail = message_from_bytes(envelope.original_content or b"", policy=policy.default)
        self._show("SMTP", envelope.rcpt_tos[0], str(mail.get_content()))
        return "250 OK"

    async def _meet(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with suppress(asyncio.IncompleteReadError, asyncio.LimitOverrunError):
            head = (await reader.readuntil(b"\r\n\r\n")).decode("latin-1")
            length = re.search(r"content-length: *(\d+)", head, re.IGNORECASE)
            body = await reader.readexactly(int(length[1]) if length else 0)
            fields = {name: values[0] for name, values in parse_qs(urlsplit(head.split()[1]).query).items()}
            is_refused = self.is_gateway_down and not body
            writer.write(
                b"HTTP/1.1 %d -\r\nConnection: close\r\nContent-Length: 0\r\n\r\n"
                % (503 if is_refused else 200)
            )
            await writer.drain()
            if body:
                call = json.loads(body)
                self._show(
                    "webhook", call.get("unit", {}).get("name", ""), f"{call['state']}: {call['text']}"
                )
            elif not is_refused:
                self._show("HTTP", fields["to"], fields["text"])
                with tolerated("the drill's gateway reporting", http.HttpError):
                    await http.request("GET", fields["receipt"].replace("%d", "1"), headers={})

    def _show(self, way: str, address: str, words: str) -> None:
        self.screen.appendleft(Received(way, address, words, datetime.now(UTC)))
        live.announce(TOPIC)
