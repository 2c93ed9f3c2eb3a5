"""The pin that keys a transmitter."""

import errno
import fcntl
import os
import re
import struct
import termios
from typing import Protocol

from kopis.ports._link import InvalidPort, PortDown, reason

_SPEC = re.compile(r"(?P<kind>rts|dtr|gpio):(?P<place>.+?)(?P<inverted>:inverted)?")
_SERIAL_PINS = {"rts": termios.TIOCM_RTS, "dtr": termios.TIOCM_DTR}


class PushToTalk(Protocol):
    """Both methods return at once and may be called from any thread."""

    def switch(self, keyed: bool) -> None:
        """Raises `PortDown` if the pin can't be driven."""

    def close(self) -> None: ...


def push_to_talk(spec: str | None) -> PushToTalk | None:
    """The pin at `rts:/dev/ttyUSB0`, `dtr:/dev/ttyUSB0`, `gpio:17` or `gpio:17:inverted`, released.

    No spec, or `none`, is for a radio that keys itself.
    """
    if not spec or spec == "none":
        return None
    if not (match := _SPEC.fullmatch(spec)):
        raise InvalidPort(f"{spec!r} is not a push-to-talk pin: write rts:DEVICE, dtr:DEVICE or gpio:NUMBER.")
    if match["kind"] == "gpio":
        return _GpioPin(match["place"], inverted=bool(match["inverted"]))
    if match["inverted"]:
        raise InvalidPort(f"{spec!r} would transmit whenever Kopis is not running; invert it in hardware.")
    return _SerialPin(match["place"], _SERIAL_PINS[match["kind"]])


class _SerialPin:
    """Driven by ioctl, since serialx hides the errors of an adapter that was pulled out."""

    def __init__(self, device: str, pin: int) -> None:
        self._device = device
        self._pin = pin
        self._line: int | None = None
        self.switch(False)

    def switch(self, keyed: bool) -> None:
        try:
            try:
                self._drive(keyed)
            except OSError:
                self.close()
                self._drive(keyed)  # an adapter that was plugged in again is a new device
        except (OSError, termios.error) as error:
            self.close()
            raise PortDown(f"Push-to-talk on {self._device} failed: {_cause(error)}.") from None

    def close(self) -> None:
        line, self._line = self._line, None
        if line is not None:
            os.close(line)

    def _drive(self, keyed: bool) -> None:
        if self._line is None:
            self._line = os.open(self._device, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
            # Opening raises both pins, and some cables key on either.
            fcntl.ioctl(self._line, termios.TIOCMBIC, struct.pack("i", sum(_SERIAL_PINS.values())))
            settings = termios.tcgetattr(self._line)
            settings[2] = (settings[2] | termios.HUPCL) & ~termios.CRTSCTS  # the pins drop with the process
            termios.tcsetattr(self._line, termios.TCSANOW, settings)
        fcntl.ioctl(self._line, termios.TIOCMBIS if keyed else termios.TIOCMBIC, struct.pack("i", self._pin))


class _GpioPin:
    def __init__(self, number: str, inverted: bool) -> None:
        try:
            import gpiozero
        except ImportError:
            raise InvalidPort("A GPIO pin needs `pip install kopis[gpio]`.") from None
        self._number = number
        try:
            self._output = gpiozero.DigitalOutputDevice(number, active_high=not inverted, initial_value=False)
        except Exception as error:  # its drivers raise errors of their own
            raise PortDown(f"Push-to-talk on GPIO {number} failed: {reason(error)}.") from None

    def switch(self, keyed: bool) -> None:
        try:
            self._output.value = keyed
        except Exception as error:
            raise PortDown(f"Push-to-talk on GPIO {self._number} failed: {reason(error)}.") from None

    def close(self) -> None:
        self._output.close()


def _cause(error: Exception) -> str:
    if error.args and error.args[0] in (errno.ENOTTY, errno.EINVAL):
        return "it is not a serial port with RTS and DTR"
    return reason(error)
