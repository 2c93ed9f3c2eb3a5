import asyncio

import pytest

from kopis.centre.config import Config
from kopis.centre.warning.actions.network.questions import Rank
from kopis.centre.warning.link.channel import Channel


def test_the_channel_goes_to_the_gravest_who_waits():
    channel, served = Channel(None, None), []

    async def use(rank):
        async with channel.turn(rank):
            served.append(rank)
            await asyncio.sleep(0)

    async def crowd():
        async with channel.turn(Rank.OTHER):
            waiting = {rank: asyncio.create_task(use(rank)) for rank in reversed(Rank)}
            await asyncio.sleep(0)
            waiting[Rank.NETWORK].cancel()
        await asyncio.wait(waiting.values())

    asyncio.run(crowd())
    assert served == [Rank.ORDER, Rank.SENSOR_LIMIT, Rank.DEVICE, Rank.OTHER]


def test_both_layers_of_a_region_have_one_network_number():
    pocsag = {"region": "CZ063", "network_id": 63, "audio": "tcp://127.0.0.1:7301"}
    with pytest.raises(ValueError, match="same network_id"):
        Config(pocsag=[pocsag], dmr=[{"region": "CZ063", "password": "example"}])


def test_two_regions_do_not_share_a_network_number():
    links = [{"region": region, "audio": "tcp://127.0.0.1:7301"} for region in ("CZ063", "CZ064")]
    with pytest.raises(ValueError, match="CZ063 and CZ064 each need a network_id"):
        Config(pocsag=links)
    assert len(Config(pocsag=[links[0] | {"network_id": 63}, links[1]]).pocsag) == 2
