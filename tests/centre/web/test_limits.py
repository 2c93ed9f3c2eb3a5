import asyncio

from kopis.centre.web import limits, precedence


def test_what_waits_in_a_queue_is_bounded_and_then_let_in_whole(monkeypatch):
    monkeypatch.setattr(limits, "_queues", {})
    limits.queue_posts("/alarms", 10)
    statuses, bodies = [], []

    async def application(scope, receive, send):
        await asyncio.sleep(0)
        bodies.append((await receive())["body"])

    async def receive():
        return {"type": "http.request", "body": b"0123456789"}

    async def send(event):
        statuses.extend(filter(None, [event.get("status")]))

    async def bursts():
        scope, guarded = (
            {"method": "POST", "path": "/alarms", "headers": []},
            limits.limited(application, precedence.Precedence()),
        )
        for count in (33, 32):
            await asyncio.gather(*(guarded(scope, receive, send) for _ in range(count)))

    asyncio.run(bursts())
    assert (statuses, bodies) == ([503], [b"0123456789"] * 64)


def statuses_of(*bodies, declared=0, at_once=1):
    async def swallow(scope, receive, send):
        while (await receive())["more_body"]:
            pass
        await asyncio.sleep(0)
        await send({"type": "http.response.start", "status": 200})

    async def request(guard):
        left, sent = list(bodies), asyncio.Queue()

        async def receive():
            if left[0] is None:
                await asyncio.Event().wait()
            return {"body": left.pop(0), "more_body": bool(left)}

        headers = [(b"content-length", b"%d" % declared)]
        await guard({"method": "POST", "path": "/", "headers": headers}, receive, sent.put)
        return sent.get_nowait()["status"]

    async def everyone():
        guard = limits.limited(swallow, precedence.Precedence())
        return await asyncio.gather(*(request(guard) for _ in range(at_once)))

    return asyncio.run(everyone())


def test_what_is_past_a_limit_is_refused_before_it_is_handled(monkeypatch):
    monkeypatch.setattr(limits, "SILENCE_SECONDS", 0.01)
    half = bytes(limits.MOST_BYTES // 2)
    assert statuses_of(half, half) == [200]
    assert statuses_of(half, half, b"!") == [413]
    assert statuses_of(None, declared=limits.MOST_BYTES + 1) == [413]
    assert statuses_of(b"slow", None) == [408]
    assert statuses_of(b"", at_once=257) == [200] * 256 + [503]
