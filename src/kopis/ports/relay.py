"""A relay that is open unless a living program keeps asking for it to be closed.

A closed relay runs a siren's motor, so it must not outlast a crash, a `kill -9` or a hang. The pin
therefore belongs to a small guard process. The program renews a short lease through a pipe, and
the guard opens the relay when the lease runs out or the pipe closes.
"""

import asyncio
import logging
import sys

from kopis.errors import KopisError
from kopis.ports import _relay_guard

__all__ = ["Relay", "RelayError"]

log = logging.getLogger(__name__)

_RENEWAL = 0.4
_RETRY = 1.0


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
            self._guard.stdin.write(_relay_guard.CLOSE if self._closed else _relay_guard.OPEN)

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
            *(sys.executable, "-P", "-m", _relay_guard.__name__, self.pin),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            start_new_session=True,  # what kills the program's group must spare the guard
        )
        assert guard.stdin
        assert guard.stdout
        try:
            answer = (await guard.stdout.readline()).decode().strip()
            if answer != _relay_guard.READY:
                raise RelayError(f"The relay at {self.pin} can't be used: {answer or 'its guard ended'}.")
        except BaseException:
            guard.stdin.close()
            await guard.wait()
            raise
        self._guard = guard
