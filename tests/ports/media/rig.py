"""An engine with telephones around it."""

import asyncio
import inspect
import time

import pytest

from kopis.ports.media import EmbeddedEngine, JanusEngine
from kopis.protocols.streams import AudioStream, Codec
from tests.support.rtp_phone import EVENTS, PCMA, Phone

CALLER, DISPATCHER, COLLEAGUE, ANNOUNCEMENT = 400, 700, 1150, 1600

only_embedded = pytest.mark.parametrize("rig", ["embedded"], indirect=True)
only_janus = pytest.mark.parametrize("rig", ["janus"], indirect=True)


async def until(read, expected=True, seconds=30):
    """Waits until `read()` gives that. The limit only ends a test that has already failed."""
    deadline = time.monotonic() + seconds
    while True:
        value = read()
        value = await value if inspect.isawaitable(value) else value
        if (bool(value) if expected is True else value) == expected:
            return value
        assert time.monotonic() < deadline, f"{value!r} and not {expected!r} after {seconds} s"
        await asyncio.sleep(0.03)


async def hear(who_hears_what):
    """All at the same moment."""
    await until(lambda: [phone.hears() for phone in who_hears_what], list(who_hears_what.values()))


def stream_of(phone, **changes):
    return AudioStream(*phone.address, **{"codec": Codec(phone.codec), "digits": EVENTS} | changes)


class Rig:
    def __init__(self, embedded, janus, programs):
        self.embedded, self.janus, self.programs = embedded, janus, programs
        self._phones, self._clients, self._rooms = [], [], set()
        self.engine = self.new_client()

    @property
    def mixer(self):
        return self.programs["janus" if self.janus else "embedded"]

    def new_client(self):
        client = EmbeddedEngine(self.embedded)
        self._clients.append(JanusEngine(self.janus, client) if self.janus else client)
        return self._clients[-1]

    async def room(self, name, is_recorded=False):
        self._rooms.add(name)
        await self.engine.add_room(name, is_recorded=is_recorded)

    def phone(self, hertz, codec=PCMA, **options):
        self._phones.append(Phone(hertz, codec, **options))
        return self._phones[-1]

    async def call(self, leg, room, hertz, codec=PCMA, **options):
        if room and room not in self._rooms:
            await self.room(room)
        phone = self.phone(hertz, codec, **options)
        phone.send_to(await self.engine.add_phone(leg, room, stream_of(phone)))
        return phone

    async def leg(self, name, field):
        return getattr((await self.engine.survey()).legs[name], field)

    async def recording(self, room):
        sound = b""
        while more := await self.engine.read_recording(room, len(sound)):
            sound += more
        return sound

    async def clear(self):
        for phone in self._phones:
            phone.close()
        survey = await self.engine.survey()
        for leg in {*survey.legs, *survey.texts}:
            await self.engine.remove(leg)
        for room in {*survey.rooms, *self._rooms}:
            await self.engine.remove_room(room)
            await self.engine.erase_recording(room)
        for client in self._clients:
            await client.close()
