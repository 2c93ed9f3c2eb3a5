"""Runs a simulated device on a serial line, in real time or faster."""

import asyncio
import time
from collections.abc import Callable
from typing import Generic, TypeVar

from kopis.field.devices.device import Device, DeviceState
from kopis.ports.serial import SerialLine

SomeDevice = TypeVar("SomeDevice", bound=Device)
Result = TypeVar("Result")


class DeviceRunner(Generic[SomeDevice]):
    """One task and at most one timer, so a process can hold hundreds.

    runner = DeviceRunner(ElectronicSiren(), line, on_change=print)
    task = asyncio.create_task(runner.run())
    runner.operate(runner.device.press_stop)
    """

    def __init__(
        self,
        device: SomeDevice,
        line: SerialLine,
        *,
        on_change: Callable[[DeviceState], None] | None = None,
        speed: float = 1.0,
    ) -> None:
        self.device = device
        self.state = device.state
        self.on_change = on_change
        self._line = line
        self._speed = speed
        self._started_at = time.time()
        self._started_monotonic = time.monotonic()
        self._timer: asyncio.TimerHandle | None = None

    def now(self) -> float:
        """The device's clock: seconds since 1970, as in `state.since`, but safe from the host's steps."""
        return self._started_at + (time.monotonic() - self._started_monotonic) * self._speed

    async def run(self) -> None:
        """Serve the line until cancelled."""
        try:
            self._step()
            while True:
                self._step(await self._line.read())
        finally:
            self._cancel_timer()

    def operate(self, action: Callable[[float], Result]) -> Result:
        """Do something to the device from outside. `action` is given the time."""
        try:
            return action(self.now())
        finally:
            self._step()

    def _step(self, received: bytes = b"") -> None:
        if reply := self.device.feed(received, self.now()):
            self._line.write(reply)
        self._cancel_timer()
        if (deadline := self.device.next_deadline()) is not None:
            delay = (deadline - self.now()) / self._speed
            self._timer = asyncio.get_running_loop().call_later(delay, self._step)
        if (state := self.device.state) != self.state:
            self.state = state
            if self.on_change:
                self.on_change(state)

    def _cancel_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None
