"""A controller's DMR radio, against masters on loopback."""

import asyncio
import time
from contextlib import asynccontextmanager
from dataclasses import replace

from kopis.field.controller import ControllerRunner, Store
from kopis.field.controller.radio import Masters, Radio
from kopis.ports.dmr import HomebrewClient, HomebrewMaster
from kopis.protocols.jsvv import layer2
from kopis.protocols.jsvv.service import DeviceKind, Layer1Blocking
from tests.support.controller import KEYS, NETWORK, US, settings_for


@asynccontextmanager
async def on_two_channels(settings, dwell=95):
    async with (
        HomebrewMaster("pw", real_time=False) as first,
        HomebrewMaster("pw", real_time=False) as second,
    ):
        masters = Masters([("127.0.0.1", first.port), ("127.0.0.1", second.port)], "pw", peer_id=5)
        radio = Radio(masters, lambda: None, dwell)
        runner = ControllerRunner(Store(settings=settings), transmit=radio.transmit)
        async with asyncio.timeout(60), asyncio.TaskGroup() as group:
            tasks = [group.create_task(runner.run()), group.create_task(radio.run(runner))]
            yield first, second
            for task in tasks:
                task.cancel()


async def joins(master):
    async with asyncio.timeout(60):
        while 5 not in master.peers:  # noqa: ASYNC110
            await asyncio.sleep(0.01)


async def test_a_change_of_channel_is_confirmed_on_the_old_one():
    async with on_two_channels(settings_for(DeviceKind.NONE)) as (first, second):
        await joins(first)
        async with HomebrewClient("127.0.0.1", first.port, 1, "pw", real_time=False) as centre:
            heard, change = centre.listen(), layer2.ServiceSettings(Layer1Blocking.NEVER, 180, channel=2)
            message = layer2.FromCentre(1, int(time.time()), US, change)
            await centre.send(layer2.short_data(message, NETWORK, KEYS.primary))
            answer = layer2.open_from_controller((await anext(heard)).data, NETWORK, KEYS.primary)
        assert answer.body is layer2.Result.DONE
        await joins(second)
        assert 5 not in first.peers


async def test_scanning_leaves_a_dead_channel_and_a_channel_without_a_master_is_the_first():
    settings = replace(settings_for(DeviceKind.NONE, channel=200), scanning=True)
    async with on_two_channels(settings, dwell=0.3) as (first, second):
        for master in (first, second, first):
            await joins(master)
