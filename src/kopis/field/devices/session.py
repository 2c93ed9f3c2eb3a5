"""`kopis device run`: a device on its serial line, with a keyboard, an ASV line and a loudspeaker."""

import asyncio
import errno
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import AsyncExitStack, suppress
from functools import partial
from typing import TYPE_CHECKING

from kopis.errors import KopisError
from kopis.field.devices.console import describe_state, obey
from kopis.field.devices.device import Device, DeviceState
from kopis.field.devices.runner import DeviceRunner
from kopis.field.devices.warning_device import WarningDevice
from kopis.ports.serial import SerialLine
from kopis.protocols.jsvv import Frame, Order, RequestParser

if TYPE_CHECKING:  # a silent device needs no NumPy
    from kopis.field.devices.loudspeaker import Loudspeaker

_LONGEST_LINE = 4096


class Session:
    """It runs until SIGINT or SIGTERM. The end of standard input does not end it."""

    def __init__(
        self, device: Device, port: str, baud: int, speed: float, loudspeaker: "Loudspeaker | None"
    ) -> None:
        self._baud = baud
        self._line = SerialLine(port, baud)
        self._loudspeaker = loudspeaker
        self._runner = DeviceRunner(device, self._line, on_change=self._announce, speed=speed)

    async def run(self, asv_port: str | None = None) -> None:
        loop, ended, device = asyncio.get_running_loop(), asyncio.Event(), self._runner.device
        for number in (signal.SIGINT, signal.SIGTERM):
            loop.add_signal_handler(number, ended.set)
        async with AsyncExitStack() as stack:
            work = [self._runner.run]
            if self._loudspeaker:
                await stack.enter_async_context(self._loudspeaker)
            await stack.enter_async_context(self._line)
            self._line.on_change = self._announce_cable
            if asv_port and isinstance(device, WarningDevice):
                asv = await stack.enter_async_context(SerialLine(asv_port, self._baud))
                work.append(partial(self._serve_asv, asv, device))
            where = self._line.peer_port if self._line.port.startswith("listen://") else self._line.port
            _say(f"simulated {device.kind} of {device.edition} on {where}; not for real warning. Type help.")
            self._announce(device.state)
            _read_keyboard(lambda typed: loop.call_soon_threadsafe(self._obey, typed))
            async with asyncio.TaskGroup() as group:
                tasks = [group.create_task(job()) for job in work]
                await ended.wait()
                for task in tasks:
                    task.cancel()

    async def _serve_asv(self, line: SerialLine, device: WarningDevice) -> None:
        """The standard gives an autonomous system a serial line but no protocol, so it gets those of JSVV."""
        parser = RequestParser()
        while True:
            for item in parser.feed(await line.read(within=1), time.monotonic()):
                if isinstance(item, Frame) and isinstance(item.content, Order):
                    self._operate(partial(device.from_asv, item.content))

    def _obey(self, typed: str) -> None:
        self._operate(partial(obey, self._runner.device, typed))

    def _operate(self, action: Callable[[float], object]) -> None:
        try:
            if isinstance(answer := self._runner.operate(action), str):
                print(answer, flush=True)
        except KopisError as error:
            print(f"kopis: {error}", file=sys.stderr, flush=True)

    def _announce(self, state: DeviceState) -> None:
        _say(describe_state(state, self._runner.device.edition))
        if self._loudspeaker:
            self._loudspeaker.follow(state)

    def _announce_cable(self, plugged: bool) -> None:
        _say("the line is connected" if plugged else "the line is unplugged; waiting for it")


def _say(words: str) -> None:
    with suppress(BrokenPipeError):  # a siren goes on when nobody reads about it
        print(f"{time.strftime('%H:%M:%S')}  {words}", flush=True)


def _read_keyboard(on_line: Callable[[str], object]) -> None:
    # Started with `&`, a job would be stopped for reading its terminal. Now the read fails instead.
    signal.signal(signal.SIGTTIN, signal.SIG_IGN)

    def read() -> None:
        unfinished = b""
        with suppress(OSError, RuntimeError):  # no standard input, or the loop is over
            while typed := _next_typed():
                *lines, unfinished = (unfinished + typed).split(b"\n")
                unfinished = unfinished[:_LONGEST_LINE]
                for line in lines:
                    on_line(line.decode(errors="replace"))
            on_line(unfinished.decode(errors="replace"))

    if sys.stdin:
        threading.Thread(target=read, daemon=True).start()


def _next_typed() -> bytes:
    while True:
        try:
            return os.read(0, _LONGEST_LINE)  # not sys.stdin, whose lock would hold up the exit
        except OSError as error:
            if error.errno not in (errno.EIO, errno.EAGAIN):
                raise
            time.sleep(0.5)
