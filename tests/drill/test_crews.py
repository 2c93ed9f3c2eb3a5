"""The drill's crews, with this test in the place of the centre."""

import asyncio
import tomllib
from types import SimpleNamespace

import pytest

from kopis.drill.radio.network import Conduct, RadioNetwork
from kopis.drill.radio.stations import BRIGADES
from kopis.ports.audio import audio_port
from kopis.protocols import selcall
from tests.support.tones import tones


async def until(condition):
    while not condition():  # noqa: ASYNC110
        await asyncio.sleep(0.05)


@pytest.mark.parametrize(
    ("conduct", "answers"),
    [
        (Conduct.DISTRESS, ["69B30", "697051", "697052", "697059"]),
        (Conduct.STAYS, ["69B30"]),
        (Conduct.SILENT, []),
    ],
)
async def test_a_crew_answers_its_alarm_over_noisy_audio_as_it_is_directed(conduct, answers):
    # No centre answers their tablets.
    network = RadioNetwork(SimpleNamespace(centre_url="http://127.0.0.1:1", tokens={"fleet": "none"}))
    network.direct(conduct, pace=200)
    life = asyncio.create_task(network.run())
    url = next(
        link["audio"] for link in tomllib.loads(network.links())["radio"] if link["districts"] == ["69"]
    )
    decoder, heard = selcall.Decoder(selcall.Standard.ZVEI1), []

    async def hear_until(code):
        while code not in heard:
            heard.extend(call.code for call in decoder.feed(await anext(audio)))

    async with asyncio.timeout(60), audio_port(url) as port:
        audio = port.listen()
        await until(lambda: port.connected)
        await port.play(tones("69B05C").astype("f4"))
        await until(network.bursts)
        if answers:
            await hear_until(answers[-1])
        # Another crew's status comes after whatever this one had yet to say.
        network.report(BRIGADES[1], "0")
        await hear_until("697060")
    life.cancel()
    assert heard[: len(answers)] == answers
    assert conduct is Conduct.DISTRESS or heard == [*answers, "697060"]
