"""A worker goes on after any fault, and stops when it is told to."""

import asyncio

import pytest
from django.db import OperationalError

from kopis.centre.runtime.workers import Worker, apart, keep_running


async def lose_the_database():
    raise OperationalError


def test_a_worker_that_fails_while_it_stops_is_not_started_again():
    starts = []

    async def work():
        starts.append(True)
        try:
            await asyncio.Future()
        finally:
            if len(starts) == 1:
                await lose_the_database()

    async def stop_it():
        task = asyncio.create_task(keep_running(Worker("link", work)))
        while not starts:  # noqa: ASYNC110
            await asyncio.sleep(0)
        task.cancel()
        await asyncio.wait([task], timeout=30)
        return task.cancelled()

    assert (asyncio.run(stop_it()), len(starts)) == (True, 1)


def test_a_workers_timeouts_still_work_after_its_task_group_has_failed():
    starts = []

    async def work():
        starts.append(True)
        if len(starts) == 1:
            async with asyncio.TaskGroup() as group:
                group.create_task(lose_the_database())
        async with asyncio.timeout(0):
            await asyncio.Future()

    with pytest.raises(TimeoutError):
        asyncio.run(keep_running(Worker("link", work), until=TimeoutError))


def test_a_job_that_something_else_has_cancelled_counts_as_failed():
    async def work():
        asyncio.current_task().cancel()
        await asyncio.Future()

    with pytest.raises(RuntimeError, match="not by its owner"):
        asyncio.run(apart(work()))
