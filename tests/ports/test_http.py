import asyncio
from contextlib import AsyncExitStack, suppress
from types import SimpleNamespace

import pytest

from kopis.ports import _http_pool
from kopis.ports.http import HttpError, request
from kopis.ports.lookups import Asker

OK = b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok"
HANG_UP, HANG = b"", None


@pytest.fixture(autouse=True)
def _connections_outlast_a_slow_test(monkeypatch):
    monkeypatch.setattr(_http_pool, "IDLE_SECONDS", 600)


@pytest.fixture
async def serve():
    """`await serve(a, b)` answers requests without a body with a and b, and all later ones with `OK`."""
    async with AsyncExitStack() as stack:

        async def start(*script):
            answers, peer = list(script), SimpleNamespace(heads=[], connections=0, closed=asyncio.Event())

            async def meet(reader, writer):
                peer.connections += 1
                with suppress(asyncio.IncompleteReadError, OSError):
                    while True:
                        peer.heads.append(await reader.readuntil(b"\r\n\r\n"))
                        if (answer := answers.pop(0) if answers else OK) == HANG_UP:
                            break
                        writer.write(answer or b"")
                writer.close()
                peer.closed.set()

            server = await asyncio.start_server(meet, "127.0.0.1", 0, backlog=200)
            stack.callback(server.close)
            peer.url = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}"
            return peer

        yield start


async def test_requests_and_questions_share_a_connection(serve):
    peer = await serve()
    await request("GET", f"{peer.url}/a", headers={})
    await Asker(f"{peer.url}/b", {}, 30).post(b"")
    await request("POST", f"{peer.url}/c", headers={})
    assert (len(peer.heads), peer.connections) == (3, 1)
    assert all(b"User-Agent: Kopis\r\n" in head for head in peer.heads)


async def test_nothing_of_one_request_goes_out_with_the_next(serve):
    peer = await serve(OK, OK.replace(b"OK\r\n", b"OK\r\nSet-Cookie: session=1\r\n"))
    await request("GET", peer.url.replace("//", "//made:up@"), headers={})
    await request("GET", peer.url, headers={"X-Key": "k"})
    await request("GET", peer.url, headers={})
    assert b"Authorization: Basic bWFkZTp1cA==" in peer.heads[0]
    assert [name for name in (b"Cookie", b"Authorization", b"X-Key") if name in peer.heads[2]] == []


async def test_a_redirect_is_not_followed(serve):
    peer = await serve(b"HTTP/1.1 302 Found\r\nLocation: /there\r\nContent-Length: 0\r\n\r\n")
    assert (await request("GET", peer.url, headers={})).status == 302
    assert len(peer.heads) == 1


async def test_only_a_proxy_that_is_named_is_used(serve, monkeypatch):
    peer, proxy = await serve(), await serve()
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("http_proxy", proxy.url)
    await request("GET", f"{peer.url}/direct", headers={})
    await request("GET", f"{peer.url}/around", headers={}, proxy=proxy.url)
    assert [head.split()[1] for head in peer.heads + proxy.heads] == [
        b"/direct",
        f"{peer.url}/around".encode(),
    ]


async def test_only_what_may_be_repeated_is_sent_again_when_a_kept_connection_fails(serve):
    peer = await serve(OK, HANG_UP, OK, HANG_UP)
    await request("GET", peer.url, headers={})
    assert (await request("GET", peer.url, headers={})).body == b"ok"
    with pytest.raises(HttpError, match="exchange failed"):
        await request("POST", peer.url, headers={})
    assert [head.split()[0] for head in peer.heads] == [b"GET", b"GET", b"GET", b"POST"]


async def test_a_late_answer_is_never_taken_for_the_next_requests(serve):
    peer = await serve(OK, HANG)
    await request("GET", peer.url, headers={})
    with pytest.raises(HttpError, match="no answer in"):
        await request("GET", peer.url, headers={}, seconds=0.1)
    await peer.closed.wait()


async def test_requests_that_hang_hold_up_no_other(serve):
    peer = await serve(*[HANG] * 120)
    hanging = [asyncio.create_task(request("GET", peer.url, headers={}, seconds=300)) for _ in range(120)]
    async with asyncio.timeout(60):
        while len(peer.heads) < 120:  # noqa: ASYNC110
            await asyncio.sleep(0.01)
    assert (await request("GET", peer.url, headers={}, seconds=60)).body == b"ok"
    for task in hanging:
        task.cancel()
    await asyncio.wait(hanging)


async def test_an_idle_connection_closes_by_itself(serve, monkeypatch):
    monkeypatch.setattr(_http_pool, "IDLE_SECONDS", 0.01)
    peer = await serve()
    await request("GET", peer.url, headers={})
    await asyncio.wait_for(peer.closed.wait(), 60)


async def test_an_asker_closes_its_idle_connection(serve):
    peer = await serve()
    await (asker := Asker(peer.url, {}, 30)).post(b"")
    asker.close()
    await asyncio.wait_for(peer.closed.wait(), 60)


async def test_a_connection_ends_with_its_event_loop(serve):
    peer = await serve()
    await asyncio.to_thread(asyncio.run, request("GET", peer.url, headers={}))
    await asyncio.wait_for(peer.closed.wait(), 60)


@pytest.mark.parametrize(("rest", "headers"), [("x/secret", {}), ("/secret", {"X-Key": "tajné"})])
async def test_a_request_that_can_not_be_written_is_an_error_without_its_url(serve, rest, headers):
    with pytest.raises(HttpError, match="exchange failed") as raised:
        await request("GET", (await serve()).url + rest, headers=headers)
    assert "secret" not in str(raised.value)
