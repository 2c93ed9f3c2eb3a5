import asyncio
import time
from contextlib import suppress
from datetime import UTC, datetime

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from kopis.centre.db import clock
from kopis.centre.runtime import leases
from kopis.centre.runtime.models import Lease
from kopis.ports.audio import audio_port
from kopis.protocols.audio import silence, to_pcm

STEPS = st.tuples(st.integers(0, 2), st.sampled_from(["take", "take", "renew", "release"]), st.floats(0, 0.7))


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(st.lists(STEPS, min_size=5, max_size=25))
def test_never_are_two_safe_at_once(steps):
    Lease.objects.all().delete()
    now = 1.0
    claimants = [leases.Claimant("siren", lambda: now) for _ in range(3)]
    for who, step, terms in steps:
        now += terms * leases.term_seconds()
        if step == "release":
            claimants[who].safe_until = 0
        getattr(claimants[who], step)()
        assert sum(claimant.safe_until > now for claimant in claimants) <= 1


def test_a_rival_waits_a_term_from_the_last_change_that_it_saw_and_not_at_all_after_a_release():
    now, term = 100.0, leases.term_seconds()
    holder, rival = (leases.Claimant("siren", lambda: now) for _ in range(2))
    assert holder.take()
    assert not rival.take()
    now += term - 0.1
    assert holder.renew()
    assert not rival.take()
    now += term - 0.1
    assert not rival.take()
    now += 0.2
    assert rival.take()
    assert not holder.renew()
    holder.release()  # too late to matter
    assert not holder.take()
    rival.release()
    assert holder.take()


def test_after_a_freeze_beyond_its_term_the_holder_does_nothing_more():
    class Frozen:
        safe_until = 0.0

        def release(self):
            pass

    async def transmit():
        Frozen.safe_until = time.monotonic() + 0.05
        with suppress(TimeoutError):
            async with asyncio.timeout(0.01):  # due before the fence is, as a chunk of audio would be
                asyncio.get_running_loop().call_soon(time.sleep, 0.1)
                await asyncio.Event().wait()
        written.append("audio")

    written = []
    asyncio.run(leases._hold(Frozen(), lambda: True, transmit))
    assert written == []


def test_a_holder_that_froze_just_before_a_write_does_not_make_it():
    class Frozen:
        safe_until = float("inf")

        def release(self):
            pass

    async def pieces():
        yield silence(0.01)
        Frozen.safe_until = time.monotonic()  # it thaws here, and no timer has run yet
        yield silence(0.02)

    async def transmit_and_listen():
        heard = asyncio.get_running_loop().create_future()

        async def listen(reader, writer):
            heard.set_result(await reader.read())
            writer.close()

        async with await asyncio.start_server(listen, "127.0.0.1", 0) as server:
            address, is_up = f"tcp://127.0.0.1:{server.sockets[0].getsockname()[1]}", asyncio.Event()
            async with audio_port(address, lambda up, why: is_up.set()) as port:
                await is_up.wait()
                failure = await leases._hold(Frozen(), lambda: True, lambda: port.stream(pieces()))
            return str(failure), await heard

    failure, heard = asyncio.run(transmit_and_listen())
    assert "has run out" in failure
    assert heard == to_pcm(silence(0.01))


def test_the_clusters_clock_moves_only_as_far_as_a_reading_demands(monkeypatch):
    monkeypatch.setattr(time, "monotonic", lambda: 50.0)
    monkeypatch.setattr(clock, "_ahead_of_monotonic", 1000.0)
    clock.follow(datetime.fromtimestamp(1049, UTC), asked_at=48)  # a slow answer says nothing new
    assert clock._ahead_of_monotonic == 1000
    clock.follow(datetime.fromtimestamp(4650, UTC), asked_at=50)
    assert abs(clock._ahead_of_monotonic - 4600) < 0.01
    clock.follow(datetime.fromtimestamp(50, UTC), asked_at=50)
    assert abs(clock._ahead_of_monotonic) < 0.01
