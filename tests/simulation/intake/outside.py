"""The operator, its location server, the register and the other services. They remember what really was."""

import asyncio
import json
import re
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from itertools import count

from kopis.ports import http
from kopis.protocols.smpp import Command, Pdu, ShortMessage, Status
from tests.simulation.intake.story import TOWNS
from tests.support import pdus

LATE_SECONDS = 60
NETWORK_METRES = 3000
_REFUSED = 0x45  # ESME_RSUBMITFAIL


def number_of(phone):
    return f"+42060100000{ord(phone.name) - ord('a') + 1}"


@dataclass
class Part:
    """`words` are in no other part."""

    number: str
    reference: int
    words: str
    of: list
    sent_at: float
    is_missing: bool
    stored_at: list = field(default_factory=list)


@dataclass
class Answer:
    """A dispatcher's reply, as the operator dealt with it."""

    number: str
    words: str
    failed_at: float | None = None
    arrived_at: float | None = None


class Smsc:
    """It stands in for a `Session`."""

    def __init__(self, loop):
        self.loop, self.manner = loop, "delivers"
        self.parts, self.answers = [], {}
        self._serials, self._waiting, self._unanswered = count(1), asyncio.Queue(), {}

    def text(self, phone, fates, is_reversed):
        serial, number, now = next(self._serials), number_of(phone), self.loop.time()
        words = [f"<{serial}.{index}>" for index in range(len(fates))]
        reference = 7 if phone.has_one_reference else serial
        self.parts += (
            parts := [
                Part(number, reference, one, words, now, fate in "dx")
                for one, fate in zip(words, fates, strict=True)
            ]
        )
        for index in sorted(range(len(fates)), reverse=is_reversed):
            body = pdus.deliver(words[0], number)
            if len(fates) > 1:
                body = pdus.part(words[index], index + 1, len(fates), number, reference=reference)
            for pause in {"o": [0], "t": [0, 2], "d": [LATE_SECONDS], "x": []}[fates[index]]:
                self.deliver(body, pause, parts[index])

    def deliver(self, body, pause=0, part=None):
        self._unanswered[sequence := next(self._serials)] = part
        pdu = Pdu(Command.DELIVER_SM, sequence, body)
        self.loop.call_later(pause + sequence * 1e-4, self._waiting.put_nowait, pdu)

    @asynccontextmanager
    async def bound(self, *_):
        yield self

    async def requests(self):
        return [await self._waiting.get()]

    def send(self, *responses):
        for response in responses:
            assert response.status == Status.OK
            if part := self._unanswered.pop(response.sequence):
                part.stored_at.append(self.loop.time())

    async def request(self, command, body=b""):
        if command != Command.SUBMIT_SM:
            return Pdu(command, 1).response()
        await asyncio.sleep(0.05)
        message, serial = ShortMessage.read(bytes(body)), next(self._serials)
        answer = Answer(f"+{message.destination.digits}", message.data.decode())
        self.answers[answer.words] = answer
        if self.manner == "refuses":
            answer.failed_at = self.loop.time()
            return Pdu(command, 1).response(status=_REFUSED)
        pause = 200 if self.manner == "delays" else 1
        if self.manner == "fails":
            answer.failed_at = self.loop.time() + pause
            self.deliver(pdus.receipt(f"m{serial}", "UNDELIV", answer.number), pause)
        elif self.manner != "loses":
            answer.arrived_at = self.loop.time() + pause
            self.deliver(pdus.receipt(f"m{serial}", "DELIVRD", answer.number), pause)
        return Pdu(command, 1).response(f"m{serial}\0".encode())


class Servers:
    """Whatever the centre asks over HTTP. `received` has each service's records, with their times."""

    def __init__(self, loop, phones):
        self.loop, self.down, self.received = loop, set(), []
        self._phones = {number_of(phone)[1:]: phone for phone in phones}

    async def request(self, method, url, *, body, **_):
        name = url.rpartition("/")[2]
        if name in ("location", "register"):
            number = re.search(r"4206\d{8}", body.decode())[0]
            answer = await getattr(self, f"_{name}")(self._phones[number], number)
            return http.Answer(200, {}, answer.encode())
        await asyncio.sleep(0.05)
        if name in self.down:
            raise http.HttpError("connection refused")
        self.received.append((self.loop.time(), name, json.loads(body)))
        return http.Answer(204, {}, b"")

    async def _location(self, phone, number):
        await asyncio.sleep(phone.network or 0.5)
        town = TOWNS[phone.town]
        found = '<poserr><result resid="6">POSITION METHOD FAILURE</result></poserr>'
        if phone.network:
            centre = f"<coord><X>{town.latitude}</X><Y>{town.longitude}</Y></coord>"
            circle = f"<CircularArea>{centre}<radius>{NETWORK_METRES}</radius></CircularArea>"
            found = f"<pd><shape>{circle}</shape></pd>"
        return f"<svc_result><eme_lia><eme_pos><msid>{number}</msid>{found}</eme_pos></eme_lia></svc_result>"

    async def _register(self, phone, number):
        await asyncio.sleep(0.3)
        home = {"text": f"Cvičná 12, {phone.home}", "preferred": True}
        person = {"family_name": "Cvičná", "disabilities": ["hearing"], "addresses": [home]}
        return json.dumps({"persons": [person] if phone.home else []})
