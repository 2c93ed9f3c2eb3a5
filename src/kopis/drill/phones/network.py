"""The phones, their operators, and the texts on their screens."""

import asyncio
from collections import defaultdict, deque
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from itertools import count

from kopis.centre.db import live
from kopis.drill.phones.exchange import Exchange
from kopis.drill.phones.operators import OPERATORS, Operator
from kopis.drill.phones.people import PHONES, Phone
from kopis.drill.phones.smsc import SmsCentre
from kopis.drill.phones.sources import Sources
from kopis.drill.world import Part, World
from kopis.protocols import sms
from kopis.protocols.smpp import Address, ShortMessage
from kopis.protocols.sms import alphabets

_TEXTS_ON_SCREEN = 30
_AML_SECONDS = 1.5
_LATE_SECONDS = 15
_TO_A_PORT = bytes([6, 5, 4, 0x1F, 0x90, 0, 0])
_FLOOD_NUMBERS = "+4206019"


class Mishap(StrEnum):
    """What befalls the last part of a long text."""

    NONE = ""
    LATE = "late"
    LOST = "lost"


@dataclass(frozen=True, slots=True)
class Text:
    number: str
    other: str
    words: str
    is_own: bool
    at: datetime


class MobileNetwork(Part):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.centres = {operator.name: SmsCentre(operator, self._receive) for operator in OPERATORS}
        self.sources, self.exchange = Sources(), Exchange(world)
        self.screen: deque[Text] = deque(maxlen=_TEXTS_ON_SCREEN)
        self._parts: defaultdict[tuple[str, int], dict[int, sms.Part]] = defaultdict(dict)
        self._references, self._strangers = count(), count()

    def links(self) -> str:
        binds = [
            f'[[smpp]]\nname = "{name}"\nport = {centre.listener.port}\n'
            f'alphabet = "{centre.operator.alphabet}"\n'
            for name, centre in self.centres.items()
        ]
        location = f'[[location]]\nname = "o2"\nurl = "{self.sources.url("mlp")}"\n'
        return "\n".join([*binds, location, f'[needs_register]\nurl = "{self.sources.url("register")}"\n'])

    async def run(self) -> None:
        centres = (centre.run() for centre in self.centres.values())
        await asyncio.gather(self.sources.run(), self.exchange.run(), *centres)

    def text(self, number: str, words: str, to: str = "112", mishap: Mishap = Mishap.NONE) -> None:
        phone = PHONES[number]
        centre, parts = self.centres[phone.operator], sms.split(words, next(self._references))
        if mishap and len(parts) > 1:
            last = centre.operator.deliveries([parts.pop()], number, to)
            if mishap is Mishap.LATE:
                asyncio.get_running_loop().call_later(_LATE_SECONDS, centre.store, *last)
        centre.store(*centre.operator.deliveries(parts, number, to))
        self._show(number, to, words, is_own=True)
        self._send_aml(phone, to)

    def call(self, number: str) -> None:
        self.exchange.dial(PHONES[number])
        self._send_aml(PHONES[number], "112")

    def flood(self, texts: int) -> None:
        """Each from a number of its own, as the throttle is meant for."""
        centres = list(self.centres.values())
        for _ in range(texts):
            serial = next(self._strangers) % 100_000
            centre, parts = centres[serial % len(centres)], sms.split(f"Flood {serial}")
            centre.store(*centre.operator.deliveries(parts, f"{_FLOOD_NUMBERS}{serial:05}", "112"))

    def _send_aml(self, phone: Phone, to: str) -> None:
        """As a data SMS, once the satellites have answered."""
        if not phone.sends_aml:
            return
        (latitude, longitude), now = phone.position, datetime.now(UTC)
        report = f'A"ML=1;lt={latitude:+09.5f};lg={longitude:+010.5f};rd=14;top={now:%Y%m%d%H%M%S};lc=68;pm=G'
        data = _TO_A_PORT + alphabets.pack(report.encode())
        message = ShortMessage(Address.of(phone.number), Address.of(to), data, 4, ShortMessage.HAS_HEADER)
        asyncio.get_running_loop().call_later(_AML_SECONDS, self.centres[phone.operator].store, message)

    def _receive(self, operator: Operator, message: ShortMessage) -> None:
        number, part = f"+{message.destination.digits}", sms.read_part(message, operator.alphabet)
        if number.startswith(_FLOOD_NUMBERS):
            return
        self._parts[number, part.reference][part.index] = part
        if len(self._parts[number, part.reference]) == part.total:
            words = sms.join(self._parts.pop((number, part.reference)).values())
            self._show(number, message.source.digits, words, is_own=False)

    def _show(self, number: str, other: str, words: str, *, is_own: bool) -> None:
        self.screen.appendleft(Text(number, other, words, is_own, datetime.now(UTC)))
        live.announce("drill.phones")
