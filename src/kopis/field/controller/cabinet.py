"""`kopis kpps run`: a controller with the ports, radios, relay and sensors of its cabinet."""

import asyncio
import logging
import os
import select
import signal
from collections.abc import Callable, Coroutine
from contextlib import AsyncExitStack, closing, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kopis.errors import KopisError
from kopis.field.controller.button import Button
from kopis.field.controller.context import Rhythms
from kopis.field.controller.host import Host
from kopis.field.controller.runner import ControllerRunner
from kopis.field.controller.store import Store
from kopis.ports.relay import Relay
from kopis.ports.serial import SerialLine
from kopis.protocols.jsvv import Edition, Signal
from kopis.protocols.jsvv.service import BAUD_RATE, DeviceKind

if TYPE_CHECKING:
    from kopis.field.controller.radio import Masters, Radio
    from kopis.ports.audio import AudioPort

log = logging.getLogger(__name__)

_MEASURE_EVERY = 1.0


@dataclass(frozen=True, slots=True)
class Wiring:
    folder: Path
    edition: Edition
    host: Host
    service_port: str
    device_port: str | None = None
    device_baud: int = 9600
    wait_for_ports: bool = False
    audio: str | None = None
    masters: "Masters | None" = None
    relay: str | None = None
    outputs: tuple[str, ...] = ()
    """The pins of outputs 2, 3 and so on. Output 1 is the relay."""
    button: Path | None = None
    button_signal: Signal = Signal.FIRE_ALARM
    rhythms: Rhythms | None = None


class Cabinet:
    def __init__(self, wiring: Wiring) -> None:
        self._wiring = wiring
        self._relay = Relay(wiring.relay) if wiring.relay else None
        self._outputs = [Relay(pin) for pin in wiring.outputs]
        self._button = Button(wiring.button) if wiring.button else None
        self._radio: Radio | None = None
        self._audio: AudioPort | None = None
        self._changed = asyncio.Event()

    async def run(self) -> None:
        """Until SIGINT, SIGTERM or SIGHUP."""
        wiring, ended = self._wiring, asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) is not signal.SIG_IGN or number is not signal.SIGHUP:  # nohup
                asyncio.get_running_loop().add_signal_handler(number, ended.set)
        service = SerialLine(wiring.service_port, BAUD_RATE, patient=wiring.wait_for_ports)
        device = None
        if wiring.device_port:
            device = SerialLine(wiring.device_port, wiring.device_baud, patient=wiring.wait_for_ports)
        self._set_up_radios()
        async with AsyncExitStack() as stack:
            store = stack.enter_context(closing(Store(wiring.folder)))
            for part in filter(None, (self._relay, *self._outputs, service, device, self._audio)):
                await stack.enter_async_context(part)
            runner = ControllerRunner(
                store,
                wiring.edition,
                device=device,
                service=service,
                relay=self._relay.switch if self._relay else None,
                transmit=self._radio.transmit if self._radio else None,
                rhythms=wiring.rhythms,
            )
            self._measure(runner)
            self._introduce(runner, service, device)
            jobs: list[Callable[[], Coroutine[Any, Any, None]]] = [runner.run, partial(self._watch, runner)]
            if self._audio:
                jobs.append(partial(_hear_pages, self._audio, runner))
            if self._radio:
                jobs.append(partial(self._radio.run, runner))
            if self._button:
                jobs.append(partial(_obey, self._button, wiring.button_signal, runner))
            async with asyncio.TaskGroup() as group:
                tasks = [group.create_task(job()) for job in jobs]
                await ended.wait()
                for task in tasks:
                    task.cancel()

    def _set_up_radios(self) -> None:
        """Each is loaded only where it is fitted: a small board has little memory."""
        if self._wiring.masters:
            from kopis.field.controller.radio import Radio

            self._radio = Radio(self._wiring.masters, self._changed.set)
        if self._wiring.audio:
            from kopis.ports.audio import audio_port

            self._audio = audio_port(self._wiring.audio, lambda *_: self._changed.set())

    def _introduce(self, runner: ControllerRunner, service: SerialLine, device: SerialLine | None) -> None:
        for name, line in (("service", service), ("device", device)):
            if line:
                where = line.peer_port if line.port.startswith("listen://") else line.port
                log.info("The %s port is %s", name, where)
        kind = runner.controller.settings.configuration.device
        if kind is DeviceKind.NONE:
            log.warning("No device is set, so nothing will sound: see `kopis kpps service settings --help`")
        elif not (self._relay if kind is DeviceKind.ROTARY else device):
            log.warning("The device needs %s", "--relay" if kind is DeviceKind.ROTARY else "--device-port")

    async def _watch(self, runner: ControllerRunner) -> None:
        while True:
            self._changed.clear()
            self._measure(runner)
            with suppress(TimeoutError):
                async with asyncio.timeout(_MEASURE_EVERY):
                    await self._changed.wait()

    def _measure(self, runner: ControllerRunner) -> None:
        for place, output in enumerate(self._outputs, 1):
            output.switch(bool(runner.controller.settings.outputs >> place & 1))
        readings = replace(
            self._wiring.host.read(),
            radio_ok=self._radio is not None and self._radio.connected,
            receiver_ok=self._audio.connected if self._audio else None,
            relay_ok=self._relay is not None and self._relay.working,
            wired_outputs=sum(output.working << place for place, output in enumerate(self._outputs, 1)),
        )
        runner.observe(readings)


async def _obey(button: Button, chosen: Signal, runner: ControllerRunner) -> None:
    async for _ in button.presses():
        runner.press_button(chosen)


async def _hear_pages(audio: "AudioPort", runner: ControllerRunner) -> None:
    from kopis.field.controller.pager import pages_on

    try:
        async for page in pages_on(audio):
            runner.hear_page(page)
    except KopisError as error:
        log.error("%s", error)
    log.warning("No more audio comes from %s", audio.name)  # only a file ends


class NeverBlockingLog(logging.Handler):
    """Writes to standard error, and drops what a full pipe won't take: a siren can't wait for a reader."""

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):
            if select.select([], [2], [], 0)[1]:
                os.write(2, f"{self.format(record)}\n".encode(errors="replace")[-select.PIPE_BUF :])
