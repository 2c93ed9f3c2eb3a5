"""The location server and the register of people with special needs."""

import asyncio
import json
import re
from contextlib import suppress
from datetime import UTC, datetime

from kopis.drill.phones.people import PHONES, Phone
from kopis.drill.wires import Listener

_LATE_SECONDS = 8


class Sources:
    """While `are_slow`, both answer after the centre's time limits."""

    def __init__(self) -> None:
        self.are_slow = False
        self._listener = Listener()

    def url(self, path: str) -> str:
        return f"http://127.0.0.1:{self._listener.port}/{path}"

    async def run(self) -> None:
        await self._listener.serve(self._meet)

    async def _meet(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with suppress(asyncio.IncompleteReadError, asyncio.LimitOverrunError):
            head = await reader.readuntil(b"\r\n\r\n")
            length = re.search(rb"content-length: *(\d{1,5})", head.lower())
            question = await reader.readexactly(int(length[1]) if length else 0)
            digits = re.search(rb"\d{9,15}", question)
            number = f"+{digits[0].decode()}" if digits else ""
            await asyncio.sleep(_LATE_SECONDS if self.are_slow else 0.2)
            body = (_location if head.startswith(b"POST /mlp") else _persons)(number).encode()
            writer.write(
                b"HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: %d\r\n\r\n%s" % (len(body), body)
            )
            await writer.drain()


def _persons(number: str) -> str:
    return json.dumps({"persons": PHONES[number].persons if number in PHONES else []})


def _location(number: str) -> str:
    time = f'<time utc_off="+0000">{datetime.now(UTC):%Y%m%d%H%M%S}</time>'
    if phone := PHONES.get(number):
        found = f"<pd>{time}<shape><{phone.shape}>{_shape(phone)}</{phone.shape}></shape></pd>"
    else:
        found = f'<poserr><result resid="4">UNKNOWN SUBSCRIBER</result>{time}</poserr>'
    position = f"<eme_pos><msid>{number[1:]}</msid>{found}</eme_pos>"
    return f'<svc_result ver="3.1.0"><eme_lia ver="3.0.0">{position}</eme_lia></svc_result>'


def _shape(phone: Phone) -> str:
    def coord(north: float = 0, east: float = 0) -> str:
        return f"<coord><X>{phone.position[0] + north:.5f}</X><Y>{phone.position[1] + east:.5f}</Y></coord>"

    radii = "<inRadius>300</inRadius><outRadius>900</outRadius>"
    return {
        "CircularArcArea": f"{coord(east=-0.01)}{radii}<startAngle>45</startAngle><stopAngle>135</stopAngle>",
        "CircularArea": f"{coord(0.002, 0.003)}<radius>700</radius>",
        "Box": coord(-0.01, -0.02) + coord(0.008, 0.012),
        "Point": coord(),
    }[phone.shape]
