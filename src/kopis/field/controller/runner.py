"""Runs a controller in real time."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterable
from dataclasses import replace

from kopis.field.controller.context import Rhythms
from kopis.field.controller.controller import Controller
from kopis.field.controller.effects import Effect, Keep, SetRelay, ToCentre, ToDevice
from kopis.field.controller.host import Readings
from kopis.field.controller.memory import Settings
from kopis.field.controller.service_port import ServicePort
from kopis.field.controller.store import Store
from kopis.ports.serial import SerialLine
from kopis.protocols.dmr import ShortData
from kopis.protocols.jsvv import Edition, Signal
from kopis.protocols.jsvv.service import Event
from kopis.protocols.pocsag import Page

log = logging.getLogger(__name__)


class ControllerRunner:
    """A few tasks and one timer, so a process can hold hundreds. The lines are the caller's to open.

    runner = ControllerRunner(Store(settings=settings), device=line, transmit=outgoing.put_nowait)
    task = asyncio.create_task(runner.run())
    runner.hear_page(page)
    """

    def __init__(
        self,
        store: Store,
        edition: Edition = Edition.Y2025,
        *,
        device: SerialLine | None = None,
        service: SerialLine | None = None,
        relay: Callable[[bool], object] | None = None,
        transmit: Callable[[ShortData], object] | None = None,
        rhythms: Rhythms | None = None,
    ) -> None:
        self._offset = time.time() - time.monotonic()
        self._store = store
        self._device = device
        self._service = service
        self._relay = relay
        self._transmit = transmit
        self.controller = Controller(store.load(Settings.factory(edition)), self.now(), edition, rhythms)
        self._readings = Readings(self.now(), radio_ok=transmit is not None, relay_ok=relay is not None)
        self._running = False
        self._rescheduled = asyncio.Event()
        self._wake_at = 0.0

    def now(self) -> float:
        return time.monotonic() + self._offset

    async def run(self) -> None:
        """Serve until cancelled. The relay is open afterwards, however it ends."""
        self._running = True
        try:
            if self._device:
                self._device.on_change = self._set_plugged
            self.observe(replace(self._readings, time=time.time()))
            self._set_plugged(self._device is not None and self._device.connected)
            async with asyncio.TaskGroup() as tasks:
                if self._device:
                    tasks.create_task(self._listen_to(self._device))
                if self._service:
                    tasks.create_task(self._serve(self._service))
                await self._keep_time()
        finally:
            self._running = False
            if self._relay:
                self._relay(False)
            self._carry_out(self.controller.shut_down(self.now()))

    def hear_page(self, page: Page) -> None:
        """Give it every page on the channel. Like all input, it is lost unless the controller runs."""
        if self._running and page.address in self.controller.settings.layer1.addresses:
            self._carry_out(self.controller.hear_page(page, self.now()))

    def hear_message(self, message: ShortData) -> None:
        """Give it every message on the channel, whomever it is for: that is how it counts the lost ones."""
        if self._running:
            self._carry_out(self.controller.hear_message(message.data, self.now()))

    def press_button(self, signal: Signal) -> None:
        if self._running:
            self._carry_out(self.controller.press_button(signal, self.now()))

    def observe(self, readings: Readings) -> None:
        self._readings = replace(readings, memory_ok=self._store.working)
        if self._running:
            self._carry_out(self.controller.observe(self._readings, self.now()))

    def _set_plugged(self, plugged: bool) -> None:
        if self._running:
            self._carry_out(self.controller.set_plugged(plugged, self.now()))

    async def _keep_time(self) -> None:
        loop = asyncio.get_running_loop()
        while True:
            self._wake_at = self.controller.next_deadline()
            timer = loop.call_later(self._wake_at - self.now(), self._rescheduled.set)
            try:
                await self._rescheduled.wait()
            finally:
                timer.cancel()
            self._carry_out(self.controller.tick(self.now()))
            self._rescheduled.clear()

    async def _listen_to(self, line: SerialLine) -> None:
        while True:
            data = await line.read()
            self._carry_out(self.controller.hear_device(data, self.now()))

    async def _serve(self, line: SerialLine) -> None:
        port = ServicePort(self.controller, self._store, self._carry_out)
        while True:
            for request in port.lines.feed(await line.read()):
                for piece in port.serve(request, self.now()):
                    line.write(piece)
                    await asyncio.sleep(0)  # a long reply or a flood of requests must not hold an order up

    def _carry_out(self, effects: Iterable[Effect]) -> None:
        """The siren first, since a memory card can stall; then the memory; then the air."""
        kept, messages = [], []
        for effect in effects:
            match effect:
                case ToDevice(data) if self._device:
                    self._device.write(data)
                case SetRelay(closed) if self._relay:
                    self._relay(closed)
                case ToCentre(message):
                    messages.append(message)
                case Keep(item):
                    kept.append(item)
                    if isinstance(item, Event):
                        log.info("%s", item.text)
        if kept:
            self._store.keep(kept)
        if self._transmit:
            for message in messages:
                self._transmit(message)
        if self.controller.next_deadline() < self._wake_at:
            self._rescheduled.set()
        if self._store.working != self._readings.memory_ok:
            self.observe(replace(self._readings, time=time.time()))
