import asyncio
from contextlib import AsyncExitStack, suppress

import pytest

from kopis.ports.http import HttpError
from kopis.ports.lookups import Asker

OK = b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok"


@pytest.fixture
async def ask():
    """`await ask([a, b], [c])`: the first connection answers a and b, then closes on the next question."""
    async with AsyncExitStack() as stack:

        async def start(*connections, seconds=30):
            scripts, heads = list(connections), []

            async def meet(reader, writer):
                with suppress(asyncio.IncompleteReadError, OSError):
                    for answer in [*scripts.pop(0), b""]:
                        heads.append(await reader.readuntil(b"?!"))
                        writer.write(answer)
                writer.close()

            server = await stack.enter_async_context(await asyncio.start_server(meet, "127.0.0.1", 0))
            asker = Asker(
                f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}/a b?c", {"X-Key": "k"}, seconds
            )
            stack.callback(asker.close)
            asker.heads = heads
            return asker

        yield start


async def test_a_connection_is_kept_and_replaced_when_the_server_closes_it(ask):
    chunked = b"HTTP/1.1 100 Continue\r\n\r\n"
    chunked += b"HTTP/1.1 503 No\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nx\r\n0\r\n\r\n"
    asker = await ask([OK, chunked], [OK])
    answers = [await asker.post(b"?!") for _ in range(3)]
    assert [(answer.status, answer.body) for answer in answers] == [(200, b"ok"), (503, b"x"), (200, b"ok")]
    assert asker.heads[0].startswith(b"POST /a%20b?c HTTP/1.1\r\n")
    assert b"X-Key: k\r\n" in asker.heads[0]


async def test_an_answer_too_many_is_never_taken_for_the_next_questions(ask):
    asker = await ask([OK + OK.replace(b"ok", b"no")], [OK])
    assert [(await asker.post(b"?!")).body for _ in range(2)] == [b"ok", b"ok"]


@pytest.mark.parametrize(
    ("answers", "seconds", "cause"),
    [
        ([], 30, "exchange failed"),
        ([b"nonsense\r\n\r\n"], 30, "exchange failed"),
        ([OK[:-1]], 0.1, "no answer in"),
        ([b"HTTP/1.1 200 OK\r\n\r\n" + b"x" * 2**21], 30, "longer than"),
    ],
    ids=["closed", "nonsense", "hanging", "endless"],
)
async def test_a_bad_server_gives_a_clear_error(ask, answers, seconds, cause):
    asker = await ask(answers, seconds=seconds)
    with pytest.raises(HttpError, match=cause):
        await asker.post(b"?!")
