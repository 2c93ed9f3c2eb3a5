"""The phones, each with the texts on its screen."""

from collections import defaultdict, deque
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import count

from kopis.centre.core import live
from kopis.drill.phones.smsc import SmsCentre
from kopis.drill.world import Part, World
from kopis.protocols import sms
from kopis.protocols.smpp import ShortMessage

_TEXTS_ON_SCREEN = 50


@dataclass(frozen=True, slots=True)
class Text:
    words: str
    is_own: bool
    at: datetime


class MobileNetwork(Part):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._centre = SmsCentre(self._receive)
        self._screens: defaultdict[str, deque[Text]] = defaultdict(lambda: deque(maxlen=_TEXTS_ON_SCREEN))
        self._parts: defaultdict[tuple[str, int], list[sms.Part]] = defaultdict(list)
        self._references = count()

    def links(self) -> str:
        return f'[[smpp]]\nname = "o2"\nport = {self._centre.listener.port}\n'

    async def run(self) -> None:
        await self._centre.run()

    def text(self, number: str, words: str, to: str = "112") -> None:
        for part in sms.split(words, next(self._references)):
            self._centre.store(sms.write_part(part, number, to))
        self._show(number, words, is_own=True)

    def screen(self, number: str) -> list[Text]:
        return list(self._screens.get(number, ()))

    def _receive(self, message: ShortMessage) -> None:
        number, part = f"+{message.destination.digits}", sms.read_part(message)
        gathered = self._parts[number, part.reference]
        gathered.append(part)
        if len(gathered) == part.total:
            self._show(number, sms.join(self._parts.pop((number, part.reference))), is_own=False)

    def _show(self, number: str, words: str, *, is_own: bool) -> None:
        self._screens[number].appendleft(Text(words, is_own, datetime.now(UTC)))
        live.announce("drill.phones")
