"""Strangers, floods, and messages that are too long, too slow or not SIP."""

import asyncio
from dataclasses import replace

import pytest

from kopis.ports.sip import Limits
from tests.support.sip_wire import STRANGER, Node, far_end, request_to, until


async def test_a_strangers_call_is_forbidden_and_leaves_nothing(node):
    async with far_end(node, host=STRANGER) as stranger:
        await stranger.send(stranger.request("ACK"))
        await stranger.send(stranger.request())
        response = await stranger.next()
    assert (response.status, response.method, response.call_id) == (403, "INVITE", "a")
    assert (node.refused, node.open_transactions) == ({"stranger": 2}, 0)


async def test_a_strangers_connection_is_closed(node):
    async with far_end(node, "tcp", STRANGER) as stranger:
        assert await stranger.bytes() == b""
    assert node.refused == {"stranger": 1}


async def test_a_hop_that_is_not_trusted_may_answer_but_not_ask(node):
    async with far_end(node, host=STRANGER) as phone:
        asking = asyncio.create_task(node.ask(request_to("sip:desk@phone.invalid", "OPTIONS"), phone.hop))
        options = await phone.next()
        await phone.send(phone.request())
        await phone.expect(403)
        await phone.answer(options, 200)
        assert (await asking).response.status == 200


async def test_few_of_a_strangers_flood_are_answered():
    async with Node(limits=Limits(refusals_a_second=1)) as node, far_end(node, host=STRANGER) as stranger:
        for _ in range(100):
            await stranger.send(stranger.request())
        await until(lambda: node.refused["stranger"] == 100)
        answers = []
        with pytest.raises(BlockingIOError):
            answers.extend(iter(lambda: stranger.sock.recv(2000), b""))
    assert 2 <= len(answers) < 70


@pytest.mark.parametrize("transport", ["udp", "tcp"])
async def test_a_call_gets_through_a_trunks_own_flood(transport):
    async with Node(limits=Limits(options_a_second=1)) as node, far_end(node, transport) as far:
        for call in range(1000):
            await far.send(far.request("OPTIONS", call=str(call)))
            await far.send(b"junk\r\n\r\n")
            await asyncio.sleep(0)
        await far.send(far.request("OPTIONS", to_tag="centre"))
        await far.send(far.request())
        await far.expect(100)
    handled = [node.requests.get_nowait().request for _ in range(node.requests.qsize())]
    assert any(each.to_tag for each in handled)
    assert node.refused["malformed"] == 1000
    assert node.refused["too many OPTIONS"] > 900


@pytest.mark.parametrize("limits", [Limits(transactions=4), Limits(handlers=4)])
async def test_calls_have_room_that_other_requests_cannot_take(limits):
    async with Node(lambda _: asyncio.Event().wait(), limits=limits) as node, far_end(node) as far:
        for call, method in enumerate(["MESSAGE"] * 3 + ["INVITE"] * 3):
            await far.send(far.request(method, call=str(call)))
        responses = [await far.next() for _ in range(4)]
    assert [(each.call_id, each.status) for each in responses] == [
        ("2", 503),
        ("3", 100),
        ("4", 100),
        ("5", 503),
    ]
    assert responses[-1].header("Retry-After") == "1"


@pytest.mark.parametrize(("subject", "body"), [(1, 70_000), (70_000, 0)])
async def test_a_message_past_64_kb_is_refused_and_its_connection_closed(node, subject, body):
    async with far_end(node, "tcp") as far:
        await far.send(replace(far.request("INVITE", ("Subject", "x" * subject)), body=bytes(body)))
        assert (await far.next()).status == 513
        assert await far.bytes() == b""
    assert node.refused == {"too long": 1}


@pytest.mark.parametrize("transport", ["udp", "tcp"])
@pytest.mark.parametrize(("good", "bad"), [(b"1 INVITE", b"1 BYE"), (b"Length: 0", b"Length: -1")])
async def test_a_malformed_request_gets_400(node, transport, good, bad):
    async with far_end(node, transport) as far:
        await far.send(bytes(far.request()).replace(good, bad))
        assert (await far.bytes()).startswith(b"SIP/2.0 400 ")
    assert node.requests.empty()


async def test_a_slow_sender_is_cut_off_but_an_idle_one_is_not():
    async with Node(t1=0.002) as node, far_end(node, "tcp") as idle, far_end(node, "tcp") as slow:
        await idle.drain()
        await slow.send(b"INVITE sip:")
        assert await slow.bytes() == b""
        assert await idle.drain() == []
    assert node.refused["too slow"] == 1


async def test_the_idlest_connection_gives_way_to_a_new_one():
    node = Node(limits=Limits(connections=2))
    async with node, far_end(node, "tcp") as busy, far_end(node, "tcp") as idle:
        await idle.drain()
        await busy.drain()
        async with far_end(node, "tcp") as new:
            assert await new.drain() == []
        assert await idle.bytes() == b""
        assert await busy.drain() == []


async def test_keep_alives_are_no_fault(node, far):
    await far.send(b"\r\n\r\n")
    async with far_end(node, "tcp") as connected:
        await connected.send(b"\r\n\r\n")
        assert await connected.bytes() == b"\r\n"
    assert await far.drain() == []
    assert "malformed" not in node.refused
