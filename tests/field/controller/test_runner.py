"""A controller embedded in a program, on real sockets and in real time."""

import asyncio
import time
from contextlib import asynccontextmanager

from kopis.field.controller import ControllerRunner, Settings, Store
from kopis.field.controller.pager import pages_on
from kopis.field.devices import DeviceRunner, ElectronicSiren
from kopis.ports.audio import audio_port
from kopis.ports.serial import connected_pair
from kopis.protocols import pocsag
from kopis.protocols.audio import to_pcm
from kopis.protocols.jsvv import Layer, Order, Signal, StatusQuery, layer2
from kopis.protocols.jsvv.layer1 import page_for
from kopis.protocols.jsvv.service import Addresses, Configuration, DeviceKind, KeyPair, Keys, Layer1Settings

KEYS = KeyPair(b"c" * 32, b"k" * 32)
FIRE = Order.activation(Signal.FIRE_ALARM)


def settings(device=DeviceKind.ELECTRONIC, protocol=Layer.FIRST):
    return Settings(
        Layer1Settings(63, (1_200_001,)),
        Addresses(1201),
        Configuration(device, protocol=protocol),
        Keys(KEYS),
    )


@asynccontextmanager
async def running(*coroutines):
    async with asyncio.timeout(20), asyncio.TaskGroup() as group:
        tasks = [group.create_task(coroutine) for coroutine in coroutines]
        await asyncio.sleep(0)
        yield
        for task in tasks:
            task.cancel()


async def test_a_page_as_audio_becomes_an_order_of_annex_k():
    def transmit(_, writer):
        writer.write(to_pcm(pocsag.encode([page_for(FIRE, 1_200_001, 63)])))
        writers.append(writer)

    async def listen():
        async for page in pages_on(audio):
            runner.hear_page(page)

    writers, heard = [], b""
    async with (
        await asyncio.start_server(transmit, "127.0.0.1", 0) as server,
        connected_pair() as (near, far),
    ):
        runner = ControllerRunner(Store(settings=settings()), device=near)
        port = server.sockets[0].getsockname()[1]
        async with audio_port(f"tcp://127.0.0.1:{port}") as audio, running(runner.run(), listen()):
            while b"?22;" not in heard:
                heard += await far.read()
        writers[0].close()
    assert b"?22;11;44%" in heard


async def test_an_order_on_layer_2_sounds_a_siren_and_the_centre_gets_the_proof():
    async def ask(counter, body):
        message = layer2.FromCentre(counter, int(time.time()), layer2.Recipients.individual(1201), body)
        runner.hear_message(layer2.short_data(message, 63, KEYS))
        return layer2.open_from_controller((await sent.get()).data, 63, KEYS).body

    sent = asyncio.Queue()
    async with connected_pair() as (near, far):
        store = Store(settings=settings(protocol=Layer.SECOND))
        runner = ControllerRunner(store, device=near, transmit=sent.put_nowait)
        siren = DeviceRunner(ElectronicSiren(), far)
        async with running(runner.run(), siren.run()):
            assert await ask(1, FIRE) is layer2.Result.PASSED
            while siren.state.playing is not Signal.FIRE_ALARM:  # noqa: ASYNC110
                await asyncio.sleep(0.01)
            assert (await ask(2, StatusQuery())).reply.order == FIRE
            assert (await ask(3, layer2.ProgressQuery(FIRE))).result is layer2.Result.CONFIRMED


async def test_the_relay_opens_when_the_runner_ends():
    relay = []
    runner = ControllerRunner(Store(settings=settings(DeviceKind.ROTARY)), relay=relay.append)
    async with running(runner.run()):
        runner.hear_page(page_for(FIRE, 1_200_001, 63))
        assert relay == [True]
    assert relay[-1] is False
