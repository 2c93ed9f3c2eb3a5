"""A GSM modem on a serial line, in PDU mode (3GPP TS 27.005 and 27.007)."""

import asyncio
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from kopis.errors import KopisError
from kopis.ports.serial import SerialLine

_CANCEL, _SEND = b"\x1b", b"\x1a"
_COMMAND_SECONDS, _SIM_SECONDS, _NETWORK_SECONDS = 5, 25, 120
_LONGEST_LINE = 2000
_ENDING = re.compile(r"OK$|ERROR$|\+CM[ES] ERROR:")
_PDU = re.compile(r"(?:[0-9A-Fa-f]{2})+$")
# New texts go to the SIM. Reports come on the line, or else to a memory; the oldest modems have neither.
_ANNOUNCEMENTS = ("2,1,0,1,0", "2,1,0,2,0", "1,1,0,1,0", "2,1,0,0,0")
_AT_HOME, _ROAMING = "1", "5"
_UNKNOWN_SIGNAL = 99
# TS 27.005, 3.2.5, and TS 27.007, 9.2.
_CAUSES = {
    "CME 10": "there is no SIM",
    "CME 13": "the SIM is faulty",
    "CME 14": "the SIM is busy",
    "CMS 8": "the operator bars texts",
    "CMS 21": "the operator refused it; there may be no credit",
    "CMS 38": "the network is out of order",
    "CMS 310": "there is no SIM",
    "CMS 311": "the SIM needs its PIN",
    "CMS 314": "the SIM is busy",
    "CMS 330": "the SIM has no address of an SMS centre",
    "CMS 331": "there is no network",
    "CMS 332": "the network did not answer",
}
_BAD_RECIPIENT = ("CMS 1", "CMS 28", "CMS 30")


class ModemError(KopisError):
    """The modem can't be used as things stand."""


class CommandRefused(ModemError):
    """`code` is such as `CMS 331`, or empty after a bare ERROR."""

    def __init__(self, name: str, ending: str) -> None:
        self.code = f"{ending[1:4]} {ending.partition(':')[2].strip()}" if ":" in ending else ""
        super().__init__(_CAUSES.get(self.code) or f"the modem answers {name} with {ending}")

    @property
    def blames_recipient(self) -> bool:
        return self.code in _BAD_RECIPIENT


class WrongPin(ModemError):
    """Three of these lock the SIM, so the same PIN must not be tried again."""


class Stored(NamedTuple):
    memory: str
    place: int
    pdu: bytes


@dataclass(frozen=True, slots=True)
class Condition:
    has_network: bool
    dbm: int | None
    used: int
    room: int


class Modem:
    """One command at a time. `on_news` is called when `unstored` or a memory has something new."""

    def __init__(self, line: SerialLine, on_news: Callable[[], None] = lambda: None) -> None:
        self.unstored: list[bytes] = []
        """PDUs that came on the line, and are in no memory of the modem's."""
        self._line, self._on_news = line, on_news
        self._lines: asyncio.Queue[str] = asyncio.Queue()
        self._turn = asyncio.Lock()
        self._memories = {"SM"}
        self._is_in_step = False

    async def listen(self) -> None:
        """It must run beside every other call."""
        rest, awaits_pdu = "", False
        while True:
            *lines, rest = re.split(r"[\r\n]", rest + (await self._line.read()).decode("latin-1"))
            if rest.strip() == ">":  # no end of line follows the prompt
                lines, rest = [*lines, ">"], ""
            rest = rest[-_LONGEST_LINE:]
            for line in filter(None, map(str.strip, lines)):
                if awaits_pdu and _PDU.match(line):
                    self.unstored.append(bytes.fromhex(line))
                    self._on_news()
                elif announced := re.match(r'\+(?:CMTI|CDSI): ?"(\w\w)"', line):
                    self._memories.add(announced[1])
                    self._on_news()
                elif self._turn.locked():
                    self._lines.put_nowait(line)
                awaits_pdu = line.startswith(("+CDS:", "+CMT:"))

    async def prepare(self, pin: str = "") -> None:
        """It can be repeated, as a modem that has lost power forgets it all."""
        async with self._turn:
            await self._ask("E0")
            await self._try("+CMEE=1")
            await self._unlock(pin)
            await self._ask("+CMGF=0")
            await self._try('+CPMS="SM","SM","SM"', _SIM_SECONDS)
            for wish in _ANNOUNCEMENTS:
                if await self._try(f"+CNMI={wish}") is not None:
                    break

    async def condition(self) -> Condition:
        async with self._turn:
            has_network = await self._is_registered("+CREG") or await self._is_registered("+CEREG")
            level = re.search(r"\+CSQ: ?(\d+)", await self._try("+CSQ") or "")
            memory = re.search(r'\+CPMS: ?"\w+", ?(\d+), ?(\d+)', await self._try("+CPMS?") or "")
        dbm = 2 * int(level[1]) - 113 if level and int(level[1]) != _UNKNOWN_SIGNAL else None
        used, room = map(int, memory.groups()) if memory else (0, 0)
        return Condition(has_network, dbm, used, room)

    async def stored(self) -> list[Stored]:
        """The received texts and reports, read or not. They stay until `delete`."""
        found = []
        async with self._turn:
            for memory in sorted(self._memories):
                await self._choose(memory)
                listing = await self._ask("+CMGL=4", _SIM_SECONDS)
                for place, pdu in re.findall(r"\+CMGL: ?(\d+), ?[01],.*\n((?:[0-9A-Fa-f]{2})+)", listing):
                    found.append(Stored(memory, int(place), bytes.fromhex(pdu)))
        return found

    async def delete(self, stored: Stored) -> None:
        async with self._turn:
            await self._choose(stored.memory)
            await self._ask(f"+CMGD={stored.place}", _SIM_SECONDS)

    async def send(self, pdu: bytes) -> int:
        """Gives the reference that the report will name."""
        async with self._turn:
            await self._ask(f"+CMGS={len(pdu) - 1 - pdu[0]}", until=">")
            self._is_in_step = False
            self._write(pdu.hex().upper().encode() + _SEND)
            answer = await self._answer("+CMGS", _NETWORK_SECONDS)
        if not (reference := re.search(r"\+CMGS: ?(\d+)", answer)):
            raise ModemError("the modem did not confirm the text")
        return int(reference[1])

    async def _unlock(self, pin: str) -> None:
        wanted = (await self._ask("+CPIN?", _SIM_SECONDS)).partition("+CPIN:")[2].strip().strip('"')
        if wanted.startswith("READY"):
            return
        if not wanted.startswith("SIM PIN"):
            raise ModemError(f"the SIM is locked ({wanted}); unlock it in a phone")
        if not pin:
            raise ModemError("the SIM needs its PIN")
        try:
            await self._ask(f'+CPIN="{pin}"', _SIM_SECONDS)
        except CommandRefused as refusal:
            raise (refusal if refusal.code in _CAUSES else WrongPin("the PIN is wrong")) from None

    async def _is_registered(self, command: str) -> bool:
        state = re.search(r"REG: ?\d, ?(\d+)", await self._try(f"{command}?") or "")
        return bool(state and state[1] in (_AT_HOME, _ROAMING))

    async def _choose(self, memory: str) -> None:
        if len(self._memories) > 1:
            await self._ask(f'+CPMS="{memory}"', _SIM_SECONDS)

    async def _try(self, command: str, seconds: float = _COMMAND_SECONDS) -> str | None:
        """For what not every modem has."""
        with suppress(CommandRefused):
            return await self._ask(command, seconds)
        return None

    async def _ask(self, command: str, seconds: float = _COMMAND_SECONDS, until: str = "OK") -> str:
        if not self._is_in_step:  # it may be waiting for a PDU, or still owe an answer
            self._write(_CANCEL + b"\r")
            await asyncio.sleep(0.1)
        while not self._lines.empty():
            self._lines.get_nowait()
        self._is_in_step = False
        self._write(f"AT{command}\r".encode())
        return await self._answer(command.partition("=")[0], seconds, until)

    async def _answer(self, name: str, seconds: float, until: str = "OK") -> str:
        """An error names the command without its arguments, which may be the PIN."""
        lines, loop = list[str](), asyncio.get_running_loop()
        ends_at = loop.time() + seconds
        while self._line.connected and loop.time() < ends_at:
            try:
                async with asyncio.timeout(0.25):
                    line = await self._lines.get()
            except TimeoutError:
                continue
            if line == until or _ENDING.match(line):
                self._is_in_step = True
                if line != until:
                    raise CommandRefused(f"AT{name}", line)
                return "\n".join(lines)
            lines.append(line)
        raise ModemError("the modem does not answer" if self._line.connected else "it is unplugged")

    def _write(self, data: bytes) -> None:
        if not self._line.write(data):
            raise ModemError("it is unplugged")
