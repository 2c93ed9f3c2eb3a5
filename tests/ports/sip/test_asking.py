"""Requests that go out."""

import asyncio
import socket

import pytest

from kopis.ports.sip import Credentials, Hop, keep_registered
from kopis.protocols import sip
from kopis.protocols.sip.responses import response_to
from tests.support.sip_peers import free_ports
from tests.support.sip_wire import HOST, Node, far_end, request_to, until

PHONE = "sip:601000002@operator.example"
PASSWORD = Credentials("centre", "made-up")
LARGE = sip.content_of(sip.Part("text/plain", b"x" * 2000))


def calling(node, far, **options):
    return asyncio.create_task(node.ask(request_to(PHONE), far.hop, **options))


async def test_an_invite_is_repeated_and_each_answer_acknowledged(node, far):
    progress = []
    asking = calling(node, far, on_progress=progress.append)
    invite = await far.next()
    assert await far.next() == invite
    assert invite.contact == f"sip:950000112@{HOST}:{node.port}"
    await far.answer(invite, 180)
    for _ in range(2):
        await far.answer(invite, 200, ("Contact", "<sip:phone@elsewhere.invalid>"))
        ack = await far.expect("ACK")
    assert (ack.uri, ack.to_tag, ack.sequence) == ("sip:phone@elsewhere.invalid", "theirs", 1)
    assert ack.via.branch != invite.via.branch
    assert (await asking).request == invite
    assert [each.status for each in progress] == [180]


async def test_a_redirect_is_acknowledged_and_not_followed(node, far):
    async with far_end(node) as elsewhere:
        asking = calling(node, far)
        invite = await far.next()
        await far.answer(invite, 302, ("Contact", f"<sip:a@{HOST}:{elsewhere.hop.port}>"))
        assert (await far.expect("ACK")).via == invite.via
        assert (await asking).response.status == 302
        assert await elsewhere.drain() == []


@pytest.mark.parametrize("method", ["INVITE", "BYE"])
async def test_silence_is_a_408(method):
    async with Node(t1=0.002) as node, far_end(node) as far:
        assert (await node.ask(request_to(PHONE, method), far.hop)).response.status == 408
        assert node.open_transactions == 0


async def test_a_refused_connection_is_a_503_that_says_so(node):
    with socket.socket() as closed:
        closed.bind((HOST, 0))
        response = (await node.ask(request_to(PHONE), Hop("tcp", *closed.getsockname()))).response
    assert (response.status, response.reason) == (503, "Connection refused")


async def test_a_lost_connection_is_a_503(node):
    async with far_end(node, "tcp") as far:
        await far.drain()
        asking = calling(node, far)
        await far.next()
    assert (await asking).response.reason == "Connection lost"


async def test_a_hop_may_be_a_name(node, far):
    asking = asyncio.create_task(
        node.ask(request_to(PHONE, "MESSAGE"), Hop("udp", "localhost", far.hop.port))
    )
    await far.answer(message := await far.next(), 200)
    assert (await asking).response.status == 200
    assert not message.contact


async def test_a_cancel_waits_for_the_first_response(node, far):
    asking = calling(node, far)
    invite = await far.next()
    asking.cancel()
    assert "CANCEL" not in [each.method for each in await far.drain()]
    await far.answer(invite, 180)
    cancel = await far.expect("CANCEL")
    assert (cancel.via, cancel.uri, cancel.to_tag) == (invite.via, invite.uri, "")
    await far.answer(cancel, 200)
    await far.answer(invite, 487)
    await far.expect("ACK")
    assert "BYE" not in [each.method for each in await far.drain()]


async def test_an_answer_that_crosses_the_cancel_is_hung_up(node, far):
    asking = calling(node, far)
    await far.answer(invite := await far.next(), 180)
    asking.cancel()
    await far.expect("CANCEL")
    await far.answer(invite, 200)
    await far.expect("ACK")
    bye = await far.expect("BYE")
    assert (bye.call_id, bye.to_tag, bye.sequence) == (invite.call_id, "theirs", 2)


async def test_the_second_phone_to_answer_is_hung_up(node, far):
    asking = calling(node, far)
    await far.answer(invite := await far.next(), 200, tag="first")
    await far.answer(invite, 200, tag="second")
    assert (await asking).response.to_tag == "first"
    assert (await far.expect("BYE")).to_tag == "second"


@pytest.mark.parametrize("is_wanted", [True, False])
async def test_an_answer_after_a_restart_is_acknowledged_and_ended_unless_wanted(is_wanted):
    asked = []

    async def look_up(call_id):
        asked.append(call_id)
        return is_wanted

    async with Node(is_wanted=look_up) as node, far_end(node) as far:
        for _ in range(2):
            await far.answer(far.request(call="before"), 200, tag="phone")
            assert (await far.expect("ACK")).to_tag == "phone"
        await until(lambda: asked)
        if is_wanted:
            assert await far.drain() == []
        else:
            assert (await far.expect("BYE")).sequence == 2
    assert asked == ["before"]


async def test_a_wrong_password_is_tried_once_but_a_stale_nonce_again(node, far):
    asking = asyncio.create_task(node.ask(request_to(PHONE, "MESSAGE"), far.hop, PASSWORD))
    for sequence, stale in enumerate(["false", "true", "false"], 1):
        while (request := await far.next()).sequence != sequence:
            continue
        challenge = f'Digest realm="operator", nonce="{sequence}", stale={stale}'
        await far.answer(request, 407, ("Proxy-Authenticate", challenge))
    outcome = await asking
    assert (outcome.response.status, outcome.request.sequence) == (407, 3)
    assert 'nonce="2"' in outcome.request.header("Proxy-Authorization")


async def test_a_large_request_goes_by_tcp_if_the_hop_has_it(node):
    async with Node() as other:
        asking = asyncio.create_task(node.ask(request_to(PHONE, "MESSAGE", LARGE), other.hop("udp")))
        (incoming := await other.next()).respond(200)
        await asking
    assert incoming.hop.transport == incoming.request.via.transport == "tcp"


async def test_a_large_request_stays_on_udp_if_it_has_not(node):
    async with far_end(node, port=free_ports()) as far:
        asking = asyncio.create_task(node.ask(request_to(PHONE, "MESSAGE", LARGE), far.hop))
        await far.answer(message := await far.next(), 200)
        await asking
    assert (message.via.transport, message.body) == ("udp", LARGE.body)


async def test_a_registration_recovers_is_refreshed_and_outlives_its_task():
    reports, registers, statuses = [], [], [500, 500]

    async def register(incoming):
        registers.append(incoming.request)
        granted = ("Contact", f"<sip:other@{HOST}:9>;expires=0, <{incoming.request.contact}>;expires=2")
        incoming.respond(statuses.pop() if statuses else 200, sip.Content((granted,)))

    async with Node(t1=0.1) as node, Node(register) as registrar:
        task = asyncio.create_task(
            keep_registered(node, registrar.hop(), PHONE, PASSWORD, lambda *report: reports.append(report))
        )
        await until(lambda: len(reports) >= 4)
        task.cancel()
    assert reports[:4] == [(False, "500 Server Internal Error")] * 2 + [(True, "")] * 2
    assert [each.sequence for each in registers[:4]] == [1, 2, 3, 4]
    assert {(each.uri, each.call_id, each.header("Expires")) for each in registers} == {
        ("sip:operator.example", registers[0].call_id, "300")
    }


async def test_a_registration_keeps_its_nat_open():
    async with Node(t1=0.01) as node, far_end(node) as far:
        task = asyncio.create_task(keep_registered(node, far.hop, PHONE, PASSWORD, lambda *_: None))
        while (data := await far.bytes()) != b"\r\n\r\n":
            await far.send(response_to(sip.read(data), 200))
        task.cancel()
