"""A relay that is open unless a living program keeps asking for it to be closed.

A closed relay runs a siren's motor, so it must not outlast a crash, a `kill -9` or a hang. The pin
therefore belongs to a small guard process. The program renews a short lease through a pipe, and
the guard opens the relay when the lease runs out or the pipe closes.
"""

import asyncio
import contextlib
import fcntl
import logging
import os
import select
import signal
import struct
import sys
import termios
from collections.abc import Callable
from pathlib import Path

from kopis.errors import KopisError

__all__ = ["Relay", "RelayError"]

log = logging.getLogger(__name__)

_LEASE = 2.0
_RENEWAL = 0.4
_RETRY = 1.0
_CLOSE, _OPEN = b"1", b"0"
_READY = "ready"

_Switch = Callable[[bool], object]


class RelayError(KopisError):
    """The relay's pin can't be driven."""


class Relay:
    """The relay at `gpio:17`, `rts:/dev/ttyUSB1` or `file:/sys/class/gpio/gpio17/value`.

    Use it with `async with`. A pin that is lost later is opened again until it is back.
    """

    def __init__(self, pin: str) -> None:
        self.pin = pin
        self._closed = False
        self._guard: asyncio.subprocess.Process | None = None

    @property
    def working(self) -> bool:
        return self._guard is not None and self._guard.returncode is None

    def switch(self, closed: bool) -> None:
        self._closed = closed
        self._renew()

    async def __aenter__(self) -> "Relay":
        await self._start_guard()
        self._keeper = asyncio.create_task(self._keep())
        return self

    async def __aexit__(self, *_: object) -> None:
        self._keeper.cancel()
        await asyncio.wait([self._keeper])
        guard, self._guard = self._guard, None
        if guard and guard.stdin:
            guard.stdin.close()
            await guard.wait()

    def _renew(self) -> None:
        if self.working and self._guard and self._guard.stdin:
            self._guard.stdin.write(_CLOSE if self._closed else _OPEN)

    async def _keep(self) -> None:
        while True:
            while self.working:
                self._renew()
                await asyncio.sleep(_RENEWAL)
            log.warning("The relay at %s is lost", self.pin)
            while not self.working:
                try:
                    await self._start_guard()
                except RelayError:
                    await asyncio.sleep(_RETRY)
            log.warning("The relay at %s is back", self.pin)

    async def _start_guard(self) -> None:
        guard = await asyncio.create_subprocess_exec(
            *(sys.executable, "-m", __name__, self.pin),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            start_new_session=True,  # what kills the program's group must spare the guard
        )
        assert guard.stdin
        assert guard.stdout
        try:
            answer = (await guard.stdout.readline()).decode().strip()
            if answer != _READY:
                raise RelayError(f"The relay at {self.pin} can't be used: {answer or 'its guard ended'}.")
        except BaseException:
            guard.stdin.close()
            await guard.wait()
            raise
        self._guard = guard


def _gpio(number: str) -> _Switch:
    try:
        import gpiozero
    except ImportError:
        raise RelayError("a GPIO pin needs `pip install kopis[gpio]`") from None
    output = gpiozero.DigitalOutputDevice(number, initial_value=False)
    return lambda closed: output.on() if closed else output.off()


def _rts(device: str) -> _Switch:
    # Not through serialx, which hides the errors of an adapter that was pulled out.
    line = os.open(device, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
    rts = struct.pack("i", termios.TIOCM_RTS)

    def switch(closed: bool) -> None:
        fcntl.ioctl(line, termios.TIOCMBIS if closed else termios.TIOCMBIC, rts)

    switch(False)  # at once: the kernel raises RTS on opening
    attributes = termios.tcgetattr(line)
    attributes[2] = (attributes[2] | termios.HUPCL) & ~termios.CRTSCTS  # RTS drops with the process
    termios.tcsetattr(line, termios.TCSANOW, attributes)
    return switch


def _file(path: str) -> _Switch:
    value = os.open(Path(path), os.O_WRONLY)
    return lambda closed: os.pwrite(value, _CLOSE if closed else _OPEN, 0)


def _take(pin: str) -> _Switch:
    kind, _, place = pin.partition(":")
    opener = {"gpio": _gpio, "rts": _rts, "file": _file}.get(kind)
    if not opener or not place:
        raise RelayError("write gpio:NUMBER, rts:DEVICE or file:PATH")
    switch = opener(place)
    switch(False)
    return switch


def _guard(pin: str) -> None:
    for ending in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(ending, lambda *_: sys.exit())
    try:
        switch = _take(pin)
    except Exception as error:  # gpiozero's drivers raise errors of their own
        print(getattr(error, "strerror", None) or str(error).partition("\n")[0], flush=True)
        return
    with contextlib.suppress(OSError):
        try:
            print(_READY, flush=True)
            while True:
                renewed, _, _ = select.select([sys.stdin], [], [], _LEASE)
                wishes = os.read(sys.stdin.fileno(), 4096) if renewed else _OPEN
                if not wishes:
                    break
                switch(wishes.endswith(_CLOSE))
        finally:
            switch(False)


if __name__ == "__main__":
    _guard(sys.argv[1])
