"""Taking a turn on a shared radio channel."""

import asyncio
import logging
import threading
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from kopis.errors import KopisError
from kopis.ports import permit
from kopis.ports._link import PortDown
from kopis.ports._push_to_talk import PushToTalk, push_to_talk
from kopis.ports.audio import AudioPort
from kopis.protocols.audio import RATE, Samples, silence

__all__ = ["ChannelBusy", "PushToTalk", "TimeLimit", "Transmitter", "push_to_talk"]

log = logging.getLogger(__name__)

_POLL = 0.02
_OVERRUN = 3.0  # how much longer than its audio a transmission may take


class ChannelBusy(KopisError):
    """Others kept the channel for as long as a routine transmission may wait."""


class TimeLimit(KopisError):
    """The transmission would last, or did last, longer than the transmitter may stay keyed."""


class Transmitter:
    """Sends one transmission at a time, urgent ones first. All times are in seconds.

    The channel is busy while the port hears more than `squelch` (RMS; None for a receiver whose squelch
    is open). A routine transmission gives up after `routine_wait`; an urgent one goes out regardless
    after `urgent_wait`. The radio is keyed for `lead_time` before the audio and `tail_time` after it.
    """

    def __init__(
        self,
        port: AudioPort,
        ptt: PushToTalk | None = None,
        *,
        lead_time: float = 0.15,
        tail_time: float = 0.05,
        squelch: float | None = 0.02,
        routine_wait: float = 30.0,
        urgent_wait: float = 0.5,
        time_limit: float = 180.0,
    ) -> None:
        self._port = port
        self._ptt = ptt
        self._lead, self._tail = silence(lead_time), silence(tail_time)
        self._squelch = squelch
        self._routine_wait = routine_wait
        self._urgent_wait = urgent_wait
        self._time_limit = time_limit
        self._urgent_lane = asyncio.Lock()
        self._routine_lane = asyncio.Lock()
        self._urgent_senders = 0
        self._air = asyncio.Lock()

    async def send(
        self,
        samples: Samples,
        *,
        urgent: bool = False,
        still_wanted: Callable[[], Awaitable[bool]] | None = None,
    ) -> bool:
        """Transmit, unless `still_wanted`, asked right before keying, says no. True if it went out.

        Raises `PortDown`, `ChannelBusy` or `TimeLimit`. However it ends, the radio is released.
        """
        audio = np.concatenate([self._lead, samples, self._tail])
        seconds = len(audio) / RATE
        if seconds > self._time_limit:
            raise TimeLimit(f"A transmission of {seconds:.1f} s is over the limit of {self._time_limit:g} s.")
        self._urgent_senders += urgent
        try:
            async with self._urgent_lane if urgent else self._routine_lane:
                await (self._wait_as_urgent() if urgent else self._wait_as_routine())
                async with self._air:
                    if still_wanted and not await still_wanted():
                        return False
                    limit = min(seconds + _OVERRUN, self._time_limit)
                    await self._while_keyed(partial(self._port.play, audio), limit)
                    return True
        finally:
            self._urgent_senders -= urgent

    async def stream(self, pieces: AsyncIterator[Samples], time_limit: float) -> None:
        """Stay keyed while live audio keeps coming. Raises `PortDown` or `TimeLimit`."""
        async with self._air:
            await self._while_keyed(partial(self._port.stream, pieces), time_limit + _OVERRUN)

    @property
    def _busy(self) -> bool:
        return self._squelch is not None and self._port.level > self._squelch

    async def _wait_as_urgent(self) -> None:
        for _ in range(round(self._urgent_wait / _POLL)):
            if not self._busy:
                return
            await asyncio.sleep(_POLL)

    async def _wait_as_routine(self) -> None:
        waited = 0.0
        while self._urgent_senders or self._busy:
            if waited >= self._routine_wait:
                raise ChannelBusy(
                    f"The channel on {self._port.name} stayed busy for {self._routine_wait:g} s."
                )
            await asyncio.sleep(_POLL)
            waited += 0 if self._urgent_senders else _POLL

    async def _while_keyed(self, play: Callable[[], Awaitable[None]], limit: float) -> None:
        if not self._port.connected:
            raise PortDown(f"{self._port.name} is down.")
        permit.require(self._port.name)
        try:
            with self._keyed(limit):
                async with asyncio.timeout(limit):
                    await play()
        except TimeoutError:
            raise TimeLimit(
                f"The transmission on {self._port.name} was cut off after {limit:.1f} s."
            ) from None

    @contextmanager
    def _keyed(self, limit: float) -> Iterator[None]:
        if not self._ptt:
            yield
            return
        # A thread of its own lets go of the key even when the event loop hangs.
        over = threading.Event()
        watchdog = threading.Thread(target=_release_after, args=(self._ptt, limit, over), daemon=True)
        try:
            self._ptt.switch(True)
            watchdog.start()
            yield
        finally:
            over.set()
            self._ptt.switch(False)


def _release_after(ptt: PushToTalk, limit: float, over: threading.Event) -> None:
    if not over.wait(limit):
        log.error("The transmitter was still keyed after %.1f s and is released.", limit)
        ptt.switch(False)
