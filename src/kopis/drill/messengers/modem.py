"""A modem on a socket. It is slow, and its SIM fills up, as real ones do."""

import asyncio
from collections import defaultdict, deque
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from itertools import count

from kopis.drill.wires import Listener
from kopis.protocols import sms
from kopis.protocols.sms import tpdu

_ROOM = 10
_SENDING_SECONDS = 1


class SimulatedModem:
    def __init__(self, show: Callable[[str, str], None]) -> None:
        self.listener, self.is_unplugged = Listener(), False
        self._show = show
        self._sim: dict[int, bytes] = {}
        self._at_operator: deque[bytes] = deque()
        self._parts: defaultdict[tuple[str, int], list[sms.Part]] = defaultdict(list)
        self._line: asyncio.StreamWriter | None = None
        self._references = count(1)

    async def run(self) -> None:
        await self.listener.serve(self._meet)

    def set_unplugged(self, is_unplugged: bool) -> None:
        self.is_unplugged = is_unplugged
        if is_unplugged and self._line:
            self._line.close()

    def receive(self, sender: str, text: str) -> None:
        """What the SIM has no room for waits at the operator."""
        for part in sms.split(text, next(self._references)):
            coding, length, data = tpdu.user_data(part)
            head = bytes([0, 0x44 if part.total > 1 else 0x04]) + tpdu.write_address(sender)
            self._at_operator.append(head + bytes([0, coding]) + _stamp() + bytes([length]) + data)
        self._fill_sim()

    def _fill_sim(self) -> None:
        for place in sorted(set(range(1, _ROOM + 1)) - self._sim.keys())[: len(self._at_operator)]:
            self._sim[place] = self._at_operator.popleft()
            self._say(f'+CMTI: "SM",{place}')

    async def _meet(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._line = writer
        with suppress(asyncio.IncompleteReadError):
            while not self.is_unplugged:
                command = (await reader.readuntil(b"\r")).decode("latin-1").strip("\x1b\r\n")
                if command.startswith("AT+CMGS="):
                    writer.write(b"\r\n> ")
                    await self._send(bytes.fromhex((await reader.readuntil(b"\x1a"))[:-1].decode()))
                elif command:
                    self._say(*self._answer(command))
                    self._fill_sim()

    def _answer(self, command: str) -> list[str]:
        name, _, argument = command.partition("=")
        if name == "AT+CMGL":
            listed = (
                (f"+CMGL: {place},1,,{len(pdu) - 1}", pdu.hex().upper()) for place, pdu in self._sim.items()
            )
            return [*(line for pair in listed for line in pair), "OK"]
        if name == "AT+CMGD":
            return ["OK" if self._sim.pop(int(argument), None) else "+CMS ERROR: 321"]
        answers = {
            "AT+CPIN?": "+CPIN: READY",
            "AT+CREG?": "+CREG: 0,1",
            "AT+CSQ": "+CSQ: 17,99",
            "AT+CPMS?": f'+CPMS: "SM",{len(self._sim)},{_ROOM}',
        }
        if name in answers:
            return [answers[name], "OK"]
        return ["OK" if name in ("ATE0", "AT+CMEE", "AT+CMGF", "AT+CPMS", "AT+CNMI") else "ERROR"]

    async def _send(self, pdu: bytes) -> None:
        fields = tpdu.Fields(pdu)
        _centre, first, _reference = fields.octets(3)
        number, (_protocol, coding, _validity) = fields.address(), fields.octets(3)
        part, reference = fields.part(coding, has_header=bool(first & 0x40)), next(self._references) % 256
        await asyncio.sleep(_SENDING_SECONDS)
        self._say(f"+CMGS: {reference}", "OK")
        self._parts[number, part.reference].append(part)
        if len(self._parts[number, part.reference]) == part.total:
            self._show(number, sms.join(self._parts.pop((number, part.reference))))
        report = bytes([0, 0x06, reference]) + tpdu.write_address(number) + 2 * _stamp() + bytes(1)
        self._say(f"+CDS: {len(report) - 1}", report.hex().upper())

    def _say(self, *lines: str) -> None:
        if self._line and not self._line.is_closing():
            self._line.write("".join(f"\r\n{line}\r\n" for line in lines).encode())


def _stamp() -> bytes:
    digits = f"{datetime.now(UTC):%y%m%d%H%M%S}00"
    return bytes.fromhex("".join(digits[at + 1] + digits[at] for at in range(0, len(digits), 2)))
