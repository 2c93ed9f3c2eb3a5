import asyncio

import pytest

from kopis.centre.db import database
from kopis.centre.web import limits, precedence, readiness, shedding


class Node:
    """Each request stays in its view until the node is released."""

    def __init__(self):
        self.begun, self.released = [], asyncio.Event()
        self.serve = limits.limited(
            shedding.Admission(self._view, limits.is_never_shed), precedence.Precedence()
        )

    async def _view(self, scope, receive, send):
        self.begun.append(body := (await receive())["body"].decode())
        await self.released.wait()
        await send({"type": "http.response.start", "status": 200, "about": body})

    async def ask(self, name, method="POST", path="/"):
        events, answers = asyncio.Queue(), asyncio.Queue()
        events.put_nowait({"type": "http.request", "body": name.encode()})
        scope = {"method": method, "path": path, "headers": []}
        task = asyncio.create_task(self.serve(scope, events.get, answers.put))
        task.hang_up, task.answers = lambda: events.put_nowait({"type": "http.disconnect"}), answers
        for _ in range(10):
            await asyncio.sleep(0)
        return task

    async def finish(self, *requests):
        self.released.set()
        await asyncio.gather(self.first, *requests)
        return self.begun[1:]


@pytest.fixture
async def full(monkeypatch):
    monkeypatch.setattr(shedding, "PLACES", 1)
    monkeypatch.setattr(shedding, "LONG_SECONDS", 0)
    monkeypatch.setattr(limits, "_queues", {})
    monkeypatch.setattr(precedence, "_first_paths", [])
    limits.queue_posts("/alarms", 10)
    precedence.put_first("/stop")
    node = Node()
    node.first = await node.ask("first")
    return node


@pytest.mark.parametrize(
    ("long_seconds", "order"),
    [(400, ["old", "new", "read"]), (0, ["new", "old", "read"])],
    ids=["short", "long"],
)
async def test_writes_go_first_and_in_a_long_queue_the_newest(full, monkeypatch, long_seconds, order):
    monkeypatch.setattr(shedding, "LONG_SECONDS", long_seconds)
    requests = [await full.ask("read", "GET"), await full.ask("old"), await full.ask("new")]
    assert await full.finish(*requests) == order


async def test_a_request_that_has_waited_long_is_dropped_when_its_sender_hangs_up(full):
    left, stayed = await full.ask("left"), await full.ask("stayed")
    left.hang_up()
    await left
    assert await full.finish(stayed) == ["stayed"]


async def test_a_short_wait_drops_nothing(full, monkeypatch):
    monkeypatch.setattr(shedding, "LONG_SECONDS", 400)
    (left := await full.ask("left")).hang_up()
    assert await full.finish(left) == ["left"]


async def test_stop_and_a_machines_message_need_no_place(full):
    requests = [await full.ask("fire", path="/alarms"), await full.ask("stop", path="/stop")]
    assert full.begun == ["first", "fire", "stop"]
    await full.finish(*requests)


async def test_a_repeated_message_is_handled_once_in_its_first_place_and_every_copy_is_answered(full):
    requests = [await full.ask(name, path="/alarms") for name in ("a", "b", "fire", "over", "fire")]
    requests[2].hang_up()
    assert await full.finish(*requests) == ["a", "b", "fire", "over"]
    assert requests[-1].answers.get_nowait()["about"] == "fire"


@pytest.mark.parametrize(("has_database", "status"), [(True, 204), (False, 403)])
async def test_a_proxy_is_told_at_once_whether_the_node_has_its_database(
    full, monkeypatch, has_database, status
):
    monkeypatch.setattr(database, "reachable", type(database.reachable)(has_database))
    full.serve = readiness.told(full.serve)
    asked = await full.ask("", "GET", "/readyz")
    assert asked.answers.get_nowait()["status"] == status
    assert await full.finish(asked) == []
