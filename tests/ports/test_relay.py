"""The relay is open unless a living program keeps asking for it to be closed."""

import asyncio
import os
import signal
import subprocess
import sys
import termios

import pytest

from kopis.ports import _relay_guard as guard
from kopis.ports.relay import Relay, RelayError
from tests.support.commands import wait_until

HOLDER = """
import asyncio, sys
from kopis.ports.relay import Relay
async def hold():
    async with Relay(sys.argv[1]) as relay:
        relay.switch(True)
        await asyncio.Future()
asyncio.run(hold())
"""


@pytest.fixture
def pin(tmp_path):
    (tmp_path / "value").write_text("1")
    return tmp_path / "value"


async def becomes(condition):
    await asyncio.to_thread(wait_until, condition)


async def test_it_starts_open_follows_the_program_and_ends_open(pin):
    async with Relay(f"file:{pin}") as relay:
        assert pin.read_text() == "0"
        relay.switch(True)
        await becomes(lambda: pin.read_text() == "1")
    assert pin.read_text() == "0"


@pytest.mark.parametrize("fate", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "hung"])
def test_it_opens_when_the_program_is_killed_or_hangs(pin, fate):
    pin.write_text("0")
    with subprocess.Popen([sys.executable, "-c", HOLDER, f"file:{pin}"], start_new_session=True) as holder:
        try:
            wait_until(lambda: pin.read_text() == "1")
            os.killpg(holder.pid, fate)
            assert wait_until(lambda: pin.read_text() == "0")
        finally:
            holder.kill()


async def test_a_guard_that_dies_is_replaced(pin):
    async with Relay(f"file:{pin}") as relay:
        first = relay._guard
        first.kill()
        await becomes(lambda: relay.working and relay._guard is not first)
        relay.switch(True)
        await becomes(lambda: pin.read_text() == "1")


def test_a_gpio_pin_goes_high_for_closed(monkeypatch):
    gpiozero = pytest.importorskip("gpiozero")
    board = pytest.importorskip("gpiozero.pins.mock").MockFactory()
    monkeypatch.setattr(gpiozero.Device, "pin_factory", board)
    switch = guard.take("gpio:17")
    levels = [board.pin(17).state]
    for closed in (True, False):
        switch(closed)
        levels.append(board.pin(17).state)
    assert levels == [0, 1, 0]


def test_rts_is_dropped_on_opening_and_raised_for_closed(monkeypatch):
    """A pseudo-terminal has no modem lines, so the calls are watched instead."""
    far, near = os.openpty()
    calls = []
    monkeypatch.setattr(guard.fcntl, "ioctl", lambda _, request, pins: calls.append((request, pins[0])))
    guard.take(f"rts:{os.ttyname(near)}")(True)
    assert (calls[0], calls[-1]) == (
        (termios.TIOCMBIC, termios.TIOCM_RTS),
        (termios.TIOCMBIS, termios.TIOCM_RTS),
    )
    assert termios.tcgetattr(near)[2] & termios.HUPCL
    os.close(far)
    os.close(near)


@pytest.mark.parametrize(("name", "cause"), [("17", "write gpio:NUMBER"), ("rts:{}/gone", "No such file")])
async def test_a_wrong_pin_is_refused_with_the_cause(tmp_path, name, cause):
    with pytest.raises(RelayError, match=cause):
        await Relay(name.format(tmp_path)).__aenter__()
