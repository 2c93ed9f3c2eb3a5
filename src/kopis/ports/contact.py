"""A dry contact, such as a fire panel's alarm relay: at `cts:/dev/ttyUSB1`, `gpio:17` or `file:PATH`."""

import fcntl
import os
import struct
import termios
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from kopis.errors import KopisError
from kopis.ports._link import reason

Reader = Callable[[], bool]


class ContactError(KopisError):
    """The contact can't be read."""


@contextmanager
def contact(pin: str) -> Iterator[Reader]:
    """Gives a function that says whether it is closed."""
    kind, _, place = pin.partition(":")
    try:
        with {"cts": _cts, "gpio": _gpio, "file": _file}[kind](place) as read:
            yield read
    except OSError as error:
        raise ContactError(reason(error)) from None


@contextmanager
def _cts(device: str) -> Iterator[Reader]:
    """The contact joins RTS, which is held high, to CTS."""
    line = os.open(device, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)

    def read() -> bool:
        return bool(struct.unpack("i", fcntl.ioctl(line, termios.TIOCMGET, bytes(4)))[0] & termios.TIOCM_CTS)

    try:
        fcntl.ioctl(line, termios.TIOCMBIS, struct.pack("i", termios.TIOCM_RTS))
        yield read
    finally:
        os.close(line)


@contextmanager
def _gpio(number: str) -> Iterator[Reader]:
    """The contact joins the pin to the ground."""
    try:
        import gpiozero
    except ImportError:
        raise ContactError("a GPIO pin needs `pip install kopis[gpio]`") from None
    try:
        with gpiozero.DigitalInputDevice(number, pull_up=True) as pin:
            yield lambda: bool(pin.value)
    except gpiozero.GPIOZeroError as error:
        raise ContactError(str(error).partition("\n")[0]) from None


@contextmanager
def _file(path: str) -> Iterator[Reader]:
    yield lambda: Path(path).read_bytes().startswith(b"1")
