import asyncio
import socket

import pytest

from kopis.ports import smpp
from kopis.ports.smpp import Session, SessionEnded, Submitter
from kopis.protocols.smpp import Address, Command, ShortMessage, Status
from tests.support.pdus import frame

TEXT = ShortMessage(Address("112"), Address("420601000001"), b"Kde?")


@pytest.fixture
async def ends():
    near, far = [await asyncio.open_connection(sock=sock) for sock in socket.socketpair()]
    async with Session(*near, patience=30) as session, Session(*far) as centre:
        yield session, centre, far[1]


async def answer(centre, *statuses):
    """Returns the times at which the requests came."""
    times = []
    while len(times) < len(statuses):
        for request in await centre.requests():
            centre.send(request.response(status=statuses[len(times)]))
            times.append(asyncio.get_running_loop().time())
    return times


async def test_responses_may_come_out_of_order_without_a_body_or_unasked(ends):
    session, centre, wire = ends
    asked = asyncio.gather(*(session.request(Command.SUBMIT_SM) for _ in range(2)))
    await centre.requests()
    wire.write(frame(0x80000004, 99) + frame(0x80000004, 2, b"id\0") + frame(0x80000000, 1, status=3))
    assert [(response.body, response.status) for response in await asked] == [(b"", 3), (b"id\0", 0)]


async def test_an_enquiry_is_answered_and_an_unbind_ends_the_session(ends):
    session, centre, _ = ends
    assert (await centre.request(Command.ENQUIRE_LINK)).command == 0x80000015
    await centre.request(Command.UNBIND)
    with pytest.raises(SessionEnded, match="unbound"):
        await session.requests()


async def test_throttling_and_a_full_queue_mean_back_off(ends):
    session, centre, _ = ends
    response, times = await asyncio.gather(Submitter(session).submit(TEXT), answer(centre, 0x58, 0x14, 0))
    assert response.status == Status.OK
    assert times[2] - times[0] >= 0.55


async def test_a_queue_that_stays_full_is_a_refusal(ends, monkeypatch):
    monkeypatch.setattr(smpp, "_FIRST_PAUSE", 0)
    session, centre, _ = ends
    response, _ = await asyncio.gather(Submitter(session).submit(TEXT), answer(centre, *[0x14] * 10))
    assert response.status == Status.QUEUE_FULL


async def test_the_rate_is_kept(ends):
    session, centre, _ = ends
    submitter, began = Submitter(session, rate=50), asyncio.get_running_loop().time()
    times, *_ = await asyncio.gather(answer(centre, *[0] * 6), *(submitter.submit(TEXT) for _ in range(6)))
    assert times[-1] - began >= 0.1


async def test_a_centre_that_has_forgotten_the_bind_ends_the_session(ends):
    session, centre, _ = ends
    with pytest.raises(SessionEnded, match="forgotten"):
        await asyncio.gather(Submitter(session).submit(TEXT), answer(centre, Status.NOT_BOUND))
