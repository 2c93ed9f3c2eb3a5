"""What a console's stream tells it, and when it ends."""

import asyncio

import pytest

from kopis.centre.db import live
from kopis.centre.web import stream


@pytest.fixture
def hear(dispatcher, monkeypatch):
    """`hear(topics, …)` announces each list once the one before was told. Gives the topics of each message."""
    # The workers' threads can't see the rows of a test.
    monkeypatch.setattr(stream, "_note_present", lambda streams: dict.fromkeys(streams, dispatcher))

    async def listen(rounds):
        telling, events, told = asyncio.create_task(stream.keep_telling()), stream.events(dispatcher, ""), []
        assert (await anext(events)).startswith("retry:")
        assert (await anext(events)).startswith("event: beat")
        for topics in rounds:
            for topic in topics:
                live.announce(topic)
            event = await anext(events, None)
            told.append(event and set(event.partition("data:")[2].split()))
        telling.cancel()
        await events.aclose()
        return told

    return lambda *rounds: asyncio.run(listen(rounds))


def test_many_changes_make_one_message_without_those_of_others(hear, dispatcher):
    others = ["incidents@CZ064/", f"incidents@{dispatcher.pk + 1}", "_sms.arrived"]
    own = ["queue@CZ063/", "queue@/", "alarms"] * 50
    assert hear([*others, *own], [f"incidents@{dispatcher.pk}"]) == [{"queue", "alarms"}, {"incidents"}]


@pytest.mark.parametrize("topic", [live.STOPPING, live.MISSED])
def test_it_ends_with_the_node_and_after_a_gap(hear, topic):
    assert hear(["alarms", topic]) == [None]
