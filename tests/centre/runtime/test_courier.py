import asyncio

import pytest
from django.utils import timezone

from kopis.centre.core.models import Alarm, Installation
from kopis.centre.core.subjects import key_of
from kopis.centre.runtime import courier, outbox
from kopis.centre.runtime.models import Lane, Parcel
from kopis.errors import KopisError
from tests.simulation.clock import moved_clock


@pytest.fixture
def loop():
    with moved_clock() as loop:
        yield loop


def put(*keys, route="air", lane=Lane.ROUTINE):
    outbox.put_on(route, [Installation(pk=key) for key in keys], lane)


def left():
    return sorted(key_of(subject) for subject in Parcel.objects.values_list("subject", flat=True))


def test_parcels_leave_one_by_one_and_a_stop_goes_next(loop):
    delivered = []

    async def deliver(parcel):
        await asyncio.sleep(1)
        delivered.append(key_of(parcel.subject))

    put(1, 2)
    loop.create_task(courier.carry("air", deliver))
    loop.run_to(0.5)
    put(3, lane=Lane.STOP)
    loop.run_to(9)
    assert (delivered, left()) == ([1, 3, 2], [])


def test_a_long_delivery_keeps_its_parcel_from_other_couriers(loop):
    put(1)
    loop.create_task(courier.carry("air", lambda parcel: asyncio.sleep(20)))
    loop.run_to(15)
    assert (outbox.claim(["air"]), left()) == ([], [1])


def test_a_failed_link_gives_its_parcel_back_and_a_faulty_parcel_holds_up_no_other(loop):
    async def deliver(parcel):
        raise {1: ZeroDivisionError, 2: KopisError}[key_of(parcel.subject)]

    put(1, 2)
    task = loop.create_task(courier.carry("air", deliver))
    loop.run_to(1)
    assert isinstance(task.exception(), KopisError)
    assert [key_of(parcel.subject) for parcel in outbox.claim(["air"], 2)] == [2]
    assert Alarm.objects.get().kind == "node.parcel_failed"


def test_a_cancellation_reaches_the_delivery_before_anything_else_runs(loop):
    """A node that thaws after its lease has passed on must not write one more piece of audio."""
    written, sound_card = [], loop.create_future()

    async def deliver(parcel):
        await sound_card
        written.append(timezone.now())

    put(1)
    task = loop.create_task(courier.carry("air", deliver))
    loop.run_to(0.5)
    sound_card.set_result(None)
    loop.end([task])
    assert (written, left()) == ([], [1])


def test_a_window_is_filled_from_all_routes_and_settled_together_without_the_unwanted(loop):
    settled = []

    async def deliver(job):
        await asyncio.sleep(1)
        return job

    def load(keys):
        return {key: f"job {key}" for key in keys if key != 2}

    put(1, 2, 4)
    put(3, route="other", lane=Lane.REPLY)
    batching = courier.Batching(3, load, settled.append)
    loop.create_task(courier.carry_many(["air", "other"], deliver, batching))
    loop.run_to(9)
    assert settled[0][:2] == ["job 3", "job 1"]
    assert (sorted(job for jobs in settled for job in jobs), left()) == (["job 1", "job 3", "job 4"], [])
