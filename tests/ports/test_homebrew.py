"""Each end meets datagrams written out by hand, and then the other end."""

import asyncio
import hashlib
import socket
from contextlib import asynccontextmanager

import pytest

from kopis.ports.dmr import HomebrewClient, HomebrewMaster, InvalidPort, PortDown
from kopis.protocols.dmr import ShortData, encode
from tests.support.air import eventually

PASSWORD = "example"
PEER = bytes.fromhex("00000007")
MESSAGE = ShortData(1001, 1002, False, b"twenty bytes of data")


class Wire:
    def __init__(self, udp):
        self._udp = udp
        self.port = udp.getsockname()[1]
        self.other_end = None

    def say(self, datagram):
        self._udp.sendto(datagram, self.other_end)

    async def hear(self):
        async with asyncio.timeout(30):
            datagram, self.other_end = await asyncio.get_running_loop().sock_recvfrom(self._udp, 1000)
        return datagram

    async def ask(self, datagram):
        self.say(datagram)
        return await self.hear()

    async def admit(self):
        """Plays the master's part of a login, and returns the configuration."""
        assert await self.hear() == b"RPTL" + PEER
        assert await self.ask(b"RPTACKsalt") == b"RPTK" + PEER + hashlib.sha256(b"saltexample").digest()
        configuration = await self.ask(b"RPTACK" + PEER)
        assert await self.ask(b"RPTACK" + PEER) == b"RPTPING" + PEER
        return configuration


@pytest.fixture
def wire():
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        udp.setblocking(False)
        yield Wire(udp)


def frames(message, slot_bit=0):
    route = message.source.to_bytes(3) + message.destination.to_bytes(3) + PEER
    return [
        b"DMRD" + bytes([n]) + route + bytes([slot_bit | (0x68 if n else 0x66)]) + b"flow" + burst + bytes(2)
        for n, burst in enumerate(encode(message))
    ]


@asynccontextmanager
async def peer(master, peer_id, **options):
    async with HomebrewClient(
        "127.0.0.1", master.port, peer_id, PASSWORD, real_time=False, **options
    ) as client:
        await eventually(lambda: client.connected)
        yield client


async def take(messages, count=1):
    async with asyncio.timeout(30):
        return [await anext(messages) for _ in range(count)]


async def test_the_client_logs_in_sends_and_takes_its_leave(wire):
    login = asyncio.create_task(wire.admit())
    async with peer(wire, 7, slot=2, ping_every=60) as client:
        configuration = await login
        assert (len(configuration), configuration[:16]) == (302, b"RPTC" + PEER + b"KOPIS   ")
        assert (configuration[36:38], configuration[97:98]) == (b"01", b"2")
        await client.send(MESSAGE)
        sent = [await wire.hear() for _ in range(3)]
    assert sent == [frame.replace(b"flow", sent[0][16:20]) for frame in frames(MESSAGE, 0x80)]
    assert await wire.hear() == b"RPTCL" + PEER


async def test_the_client_sorts_out_interleaved_doubled_and_foreign_datagrams(wire):
    other = ShortData(2001, 1002, False, b"from a second radio")
    login = asyncio.create_task(wire.admit())
    async with peer(wire, 7) as client:
        await login
        heard = client.listen()
        for datagram in [b"", b"DMRD", bytes(500), *frames(ShortData(5, 6, False, b"slot 2"), 0x80)]:
            wire.say(datagram)
        for one, two in zip(frames(MESSAGE), frames(other), strict=True):
            for datagram in (one, two[:53], one):
                wire.say(datagram)
        assert await take(heard, 2) == [MESSAGE, other]


async def test_the_client_notices_a_master_that_falls_silent(wire):
    states = []
    login = asyncio.create_task(wire.admit())
    client = HomebrewClient(
        "127.0.0.1", wire.port, 7, PASSWORD, ping_every=0.02, on_state=lambda *state: states.append(state)
    )
    async with client:
        await login
        await eventually(lambda: len(states) > 1)
    assert states[:2] == [(True, "connected"), (False, "it has stopped answering")]


async def test_the_master_serves_only_a_peer_that_knows_the_password(wire):
    configuration = b"RPTC" + PEER + b" " * 294
    async with HomebrewMaster(PASSWORD, real_time=False) as master, peer(master, 8) as client:
        wire.other_end, heard = ("127.0.0.1", master.port), client.listen()
        assert await wire.ask(frames(MESSAGE)[0]) == b"MSTNAK" + PEER
        await wire.ask(b"RPTL" + PEER)
        assert await wire.ask(configuration) == b"MSTNAK" + PEER
        salt = (await wire.ask(b"RPTL" + PEER)).removeprefix(b"RPTACK")
        assert await wire.ask(b"RPTK" + PEER + hashlib.sha256(salt + b"example").digest()) == b"RPTACK" + PEER
        assert await wire.ask(configuration) == b"RPTACK" + PEER
        assert await wire.ask(b"RPTPING" + PEER) == b"MSTPONG" + PEER
        assert master.peers == {7, 8}
        for frame in frames(MESSAGE):
            wire.say(frame)
        assert await take(heard) == [MESSAGE]
    assert await wire.hear() == b"MSTCL" + PEER


async def test_a_wrong_password_is_named():
    states = []
    async with (
        HomebrewMaster(PASSWORD) as master,
        HomebrewClient("127.0.0.1", master.port, 7, "other", on_state=lambda *s: states.append(s)) as client,
    ):
        await eventually(lambda: states)
        with pytest.raises(PortDown, match="refused our password"):
            await client.send(MESSAGE)


async def test_a_message_reaches_the_others_at_the_pace_of_a_time_slot():
    clock, answer = asyncio.get_running_loop().time, ShortData(1002, 1001, True, b"answer")
    async with HomebrewMaster(PASSWORD) as master, peer(master, 1) as one, peer(master, 2) as two:
        at_one, at_two, began = one.listen(), two.listen(), clock()
        await one.send(MESSAGE)
        assert await take(at_two) == [MESSAGE]
        assert clock() - began > 0.17
        await two.send(answer)
        assert await take(at_one) == [answer]


async def test_a_lossy_master_drops_whole_messages():
    sent = [ShortData(1, 2, False, bytes([number]) * 20) for number in range(30)]
    async with (
        HomebrewMaster(PASSWORD, real_time=False, loss=0.5, seed=1) as master,
        peer(master, 1) as one,
        peer(master, 2) as two,
    ):
        listening = two.listen()
        for message in sent:
            await one.send(message)
        heard = await take(listening, 8)
    assert heard != sent[:8]
    assert heard == [message for message in sent if message in heard]


async def test_the_client_logs_in_again_when_the_master_comes_back():
    first = await HomebrewMaster(PASSWORD).__aenter__()
    async with peer(first, 7) as client:
        await first.__aexit__()
        await eventually(lambda: not client.connected)
        async with HomebrewMaster(PASSWORD, port=first.port) as second:
            await eventually(lambda: client.connected)
            assert second.peers == {7}


async def test_a_taken_port_and_settings_out_of_range_are_refused(wire):
    with pytest.raises(InvalidPort, match="already in use"):
        await HomebrewMaster(PASSWORD, port=wire.port).__aenter__()
    with pytest.raises(InvalidPort, match="slot 3 is outside 1 to 2"):
        HomebrewClient("127.0.0.1", wire.port, 7, PASSWORD, slot=3)
