import asyncio

from kopis.centre.core import doors


def test_what_waits_at_a_door_is_bounded_and_then_let_in_whole(monkeypatch):
    monkeypatch.setattr(doors, "_doors", {})
    doors.limit("/door", 10)
    statuses, bodies = [], []

    async def application(scope, receive, send):
        await asyncio.sleep(0)
        bodies.append((await receive())["body"])

    async def receive():
        return {"type": "http.request", "body": b"0123456789"}

    async def send(event):
        statuses.extend(filter(None, [event.get("status")]))

    async def bursts():
        scope, guarded = {"method": "POST", "path": "/door", "headers": []}, doors.guarded(application)
        for count in (33, 32):
            await asyncio.gather(*(guarded(scope, receive, send) for _ in range(count)))

    asyncio.run(bursts())
    assert (statuses, bodies) == ([503], [b"0123456789"] * 64)
