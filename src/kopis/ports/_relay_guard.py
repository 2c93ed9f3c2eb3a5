"""The process that holds a relay's pin. It imports next to nothing: a small board has little memory."""

import contextlib
import fcntl
import os
import select
import signal
import struct
import sys
import termios
from collections.abc import Callable

CLOSE, OPEN = b"1", b"0"
READY = "ready"

_LEASE = 2.0

_Switch = Callable[[bool], object]


def _gpio(number: str) -> _Switch:
    try:
        import gpiozero
    except ImportError:
        raise ValueError("a GPIO pin needs `pip install kopis[gpio]`") from None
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
    value = os.open(path, os.O_WRONLY)
    return lambda closed: os.pwrite(value, CLOSE if closed else OPEN, 0)


def take(pin: str) -> _Switch:
    kind, _, place = pin.partition(":")
    opener = {"gpio": _gpio, "rts": _rts, "file": _file}.get(kind)
    if not opener or not place:
        raise ValueError("write gpio:NUMBER, rts:DEVICE or file:PATH")
    switch = opener(place)
    switch(False)
    return switch


def _guard(pin: str) -> None:
    for ending in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(ending, lambda *_: sys.exit())
    try:
        switch = take(pin)
    except Exception as error:  # gpiozero's drivers raise errors of their own
        print(getattr(error, "strerror", None) or str(error).partition("\n")[0], flush=True)
        return
    with contextlib.suppress(OSError):
        try:
            print(READY, flush=True)
            while True:
                renewed, _, _ = select.select([sys.stdin], [], [], _LEASE)
                wishes = os.read(sys.stdin.fileno(), 4096) if renewed else OPEN
                if not wishes:
                    break
                switch(wishes.endswith(CLOSE))
        finally:
            switch(False)


if __name__ == "__main__":
    _guard(sys.argv[1])
