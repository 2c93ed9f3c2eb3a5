"""STOP goes first, then people's requests, then live fetches."""

import asyncio

import pytest
from django.urls import reverse

from kopis.centre.web import limits, precedence
from kopis.centre.web.precedence import Rendering

PAGE, FETCH = ("GET", "/", [(b"x-frame", b"1")]), ("GET", "/frame/", [(b"x-live", b"console-queue")])
ACTION = "POST", "/incidents/new/", []


def stop(path=None):
    return "POST", path or reverse("warning-stop", args=[7]), []


def started(*requests):
    """Gives those that start while none has ended, and the order in which all of them start."""
    begun, may_end = [], asyncio.Event()

    async def application(scope, receive, send):
        begun.append(scope["number"])
        await may_end.wait()

    async def everyone():
        guarded = limits.limited(application, precedence.Precedence())
        async with asyncio.TaskGroup() as group:
            for number, (method, path, headers) in enumerate(requests):
                scope = {"method": method, "path": path, "headers": headers, "number": number}
                group.create_task(guarded(scope, None, None))
            await asyncio.sleep(0.02)
            at_once = list(begun)
            may_end.set()
        return at_once, begun

    return asyncio.run(everyone())


@pytest.fixture(autouse=True)
def endless_patience(monkeypatch):
    monkeypatch.setattr(precedence, "_PATIENCE_SECONDS", 1000)


def test_a_stop_waits_for_nothing_and_all_else_waits_for_it():
    assert started(FETCH, ACTION, stop(), FETCH, PAGE, ACTION, stop()) == (
        [0, 1, 2, 6],
        [0, 1, 2, 6, 5, 4, 3],
    )


def test_an_action_starts_at_once_and_a_page_overtakes_the_fetches():
    assert started(FETCH, FETCH, FETCH, PAGE, ACTION) == ([0, 4], [0, 4, 3, 1, 2])


def test_one_who_gives_up_in_the_line_holds_nobody_up():
    async def render(order, done):
        async with order.rendering(Rendering.PAGE):
            await done.wait()

    async def everyone():
        order, done = precedence.Precedence(), asyncio.Event()
        tasks = [asyncio.create_task(render(order, done)) for _ in range(3)]
        await asyncio.sleep(0)
        tasks[1].cancel()
        done.set()
        await asyncio.wait(tasks)
        return [task.cancelled() for task in tasks]

    assert asyncio.run(everyone()) == [False, True, False]


def test_the_apis_stop_goes_first_too():
    assert started(stop("/api/v1/warnings/7/stop"), PAGE) == ([0], [0, 1])


def test_a_slow_request_holds_nothing_up_for_long(monkeypatch):
    monkeypatch.setattr(precedence, "_PATIENCE_SECONDS", 0.001)

    async def behind_slow_ones():
        order = precedence.Precedence()
        async with (
            order.request(*stop()[:2]),
            order.rendering(Rendering.PAGE),
            order.rendering(Rendering.FETCH),
        ):
            return "served"

    assert asyncio.run(behind_slow_ones()) == "served"
