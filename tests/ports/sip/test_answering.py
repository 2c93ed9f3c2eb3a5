"""Requests that come in."""

import asyncio
import gc
import socket
from dataclasses import replace

import pytest

from kopis.ports.sip import Hop, Incoming
from tests.support.sip_wire import HOST, OFFER, FarEnd, Node, far_end, request_to, until


def with_via(request, via):
    return replace(request, headers=(("Via", via), *request.headers[1:]))


@pytest.mark.parametrize("transport", ["udp", "tcp"])
async def test_an_answer_is_repeated_until_its_ack(node, transport):
    async with far_end(node, transport) as far:
        await far.send(far.request())
        assert (await far.next()).status == 100
        incoming = await node.next()
        assert incoming.respond(200, OFFER, tag="centre")
        first, second = await far.next(), await far.next()
        assert first == second
        assert (first.status, first.to_tag, first.body) == (200, "centre", OFFER.body)
        assert first.contact == f"sip:kopis@{HOST}:{node.port}" + ";transport=tcp" * (transport == "tcp")
        await far.send(replace(far.request("ACK", branch="2", to_tag="centre"), body=b"the answer"))
        assert (await incoming.acknowledgement()).body == b"the answer"
        assert not incoming.respond(486)


@pytest.mark.parametrize(("status", "branch"), [(200, "2"), (486, "1")])
async def test_an_ack_ends_the_repeating(status, branch):
    async with Node(t1=0.2) as node, far_end(node) as far:
        await far.send(far.request())
        (incoming := await node.next()).respond(status)
        await far.expect(status)
        await far.send(far.request("ACK", branch=branch))
        assert bool(await incoming.acknowledgement()) == (status == 200)
        await far.drain()
        await asyncio.sleep(0.5)
        assert await far.drain() == []


async def test_an_ack_that_never_comes_is_given_up_and_nothing_is_kept():
    async with Node(t1=0.002) as node, far_end(node) as far:
        for call in range(50):
            await far.send(far.request(call=str(call)))
            (incoming := await node.next()).respond(200)
        assert await incoming.acknowledgement() is None
        await until(lambda: node.open_transactions == 0)
        del incoming
        gc.collect()
        kept = [each for each in gc.get_objects() if type(each) is Incoming]
        assert not [each for each in kept if each.hop == far.hop]


async def test_a_retransmission_is_answered_again_but_handled_once(node, far):
    await far.send(message := far.request("MESSAGE"))
    await far.send(message)
    assert await far.drain() == []
    (await node.next()).respond(202)
    await far.send(message)
    assert [each.status for each in await far.drain()] == [202, 202]
    assert node.requests.empty()


async def test_a_call_that_comes_by_two_ways_rings_once_unless_the_first_failed(node, far):
    await far.send(far.request(branch="1"))
    await far.send(far.request(branch="2"))
    assert (await far.expect(482)).via.branch == "z9hG4bK2"
    (await node.next()).respond(500)
    await far.send(far.request(branch="3"))
    assert (await node.next()).request.via.branch == "z9hG4bK3"


async def test_a_cancelled_call_can_no_longer_be_answered(node, far):
    await far.send(far.request())
    incoming = await node.next()
    await far.send(far.request("CANCEL"))
    assert (await far.expect(200, "CANCEL")).to_tag == (await far.expect(487, "INVITE")).to_tag
    assert incoming.is_cancelled
    assert not incoming.respond(200)


async def test_a_cancel_that_comes_late_or_for_nothing_changes_nothing(node, far):
    await far.send(far.request())
    (incoming := await node.next()).respond(200)
    await far.send(far.request("CANCEL"))
    await far.expect(200, "CANCEL")
    await far.send(far.request("CANCEL", call="another"))
    await far.expect(481)
    assert not incoming.is_cancelled


async def test_a_handler_that_fails_is_logged_and_answers_500(caplog):
    async def fail(incoming):
        raise RuntimeError("the database is gone")

    async with Node(fail) as node, far_end(node) as far:
        await far.send(far.request())
        await far.expect(500)
        await until(lambda: "the database is gone" in caplog.text)
    caplog.clear()


async def test_an_unknown_extension_is_named(node, far):
    await far.send(far.request("INVITE", ("Require", "timer, precondition, 100rel")))
    assert (await far.next()).all("Unsupported") == ["precondition"]
    assert node.requests.empty()


async def test_rport_brings_the_response_back_through_a_nat(node, far):
    await far.send(with_via(far.request(), "SIP/2.0/UDP phone.invalid:9;rport;branch=z9hG4bK1"))
    marks = (await far.next()).via.parameters
    assert (marks["received"], marks["rport"]) == (HOST, str(far.hop.port))


async def test_without_rport_the_response_goes_to_the_port_in_via(node, far):
    async with far_end(node) as listener:
        await far.send(listener.request())
        assert (await listener.next()).status == 100


@pytest.mark.parametrize(
    ("header", "port"),
    [
        (("Contact", f"<sip:a@{HOST}:5070>"), 5070),
        (("Contact", f"<sip:a@{HOST}>"), 5060),
        (("Record-Route", f"<sip:{HOST}:5080;lr>, <sip:{HOST}:5090;lr>"), 5080),
        (("Record-Route", "<sip:127.0.0.3:5080;lr>"), None),
        (("Contact", "<sip:a@elsewhere.invalid:5070>"), None),
    ],
)
async def test_a_header_chooses_the_port_of_later_requests_but_never_the_host(node, far, header, port):
    await far.send(far.request("INVITE", header))
    assert (await node.next()).hop == Hop("udp", HOST, port or far.hop.port)


async def test_later_requests_take_the_callers_own_connection(node):
    async with far_end(node, "tcp") as caller, far_end(node, "tcp") as neighbour:
        await caller.send(caller.request("INVITE", ("Contact", f"<sip:a@{HOST}:5070>")))
        incoming = await node.next()
        await neighbour.drain()
        asking = asyncio.create_task(node.ask(request_to("sip:a@phone.invalid", "INFO"), incoming.hop))
        await caller.answer(await caller.expect("INFO"), 200)
        assert (await asking).response.status == 200


async def test_a_response_opens_a_new_connection_when_the_old_is_gone(node):
    with socket.create_server((HOST, 0)) as listener:
        listener.setblocking(False)
        async with far_end(node, "tcp") as far:
            via = f"SIP/2.0/TCP {HOST}:{listener.getsockname()[1]};branch=z9hG4bK1"
            await far.send(with_via(far.request(), via))
            await far.expect(100)
        (await node.next()).respond(200)
        with (await asyncio.get_running_loop().sock_accept(listener))[0] as sock:
            assert (await FarEnd(sock, "tcp").next()).status == 200


async def test_contact_names_the_public_host():
    async with Node(public_host="centre.example") as node, far_end(node) as far:
        await far.send(far.request())
        (await node.next()).respond(200)
        assert (await far.expect(200)).contact == f"sip:kopis@centre.example:{node.port}"


async def test_a_port_is_refused_while_in_use_and_free_at_once_after():
    async with Node() as first, far_end(first, "tcp") as far:
        await far.drain()
        with pytest.raises(OSError, match="in use"):
            await Node(listen=(HOST, first.port)).__aenter__()
    async with Node(listen=(HOST, first.port)) as second, far_end(second) as far:
        assert await far.drain() == []
