"""One holder at a time for each transmitter, whatever the nodes' clocks say.

The holder keeps changing a row. A rival takes over once it has itself seen the row unchanged for a whole
term. The holder's work is cancelled by a timer a margin short of that, counted from before its last
renewal left, and the ports check the same time before each write. So it stops first even if it can't
reach the database, or is thawed after a freeze.
"""

import asyncio
import secrets
import time
from collections.abc import Awaitable, Callable

from django.db import Error, connection
from django.db.models import F

from kopis._tolerance import tolerated
from kopis.centre.db import database, live
from kopis.centre.runtime import link_health
from kopis.centre.runtime.models import Lease
from kopis.centre.runtime.workers import POLL_SECONDS, stopping
from kopis.errors import KopisError
from kopis.ports import permit

_TOPIC = "_leases"
_MARGIN_SECONDS = 0.6  # for audio that has been written ahead
_LOOK_SECONDS = 0.1
# Long enough for a rival on another node to take over from a holder whose port is up but does not transmit.
_REST_SECONDS = 2 * POLL_SECONDS


def term_seconds() -> float:
    """On SQLite a renewal waits for every other writer, and there is no other machine to take over."""
    return 3 if connection.vendor == "postgresql" else 12


async def serve(
    name: str, health: link_health.LinkHealth, is_up: Callable[[], bool], work: Callable[[], Awaitable[None]]
) -> None:
    """Runs `work` whenever the link is up and nobody else holds the name. A `KopisError` ends the term.

    `work` must pass a cancellation straight on to whatever transmits.
    """
    claimant = Claimant(name)
    with live.subscribe(_TOPIC) as news:
        while True:
            if not is_up() or stopping.is_set:
                await asyncio.sleep(_LOOK_SECONDS)
            elif not await database.call_first(claimant.take):
                await news.wait(term_seconds() / 12)
            elif failure := await _hold(claimant, is_up, work):
                health.report(False, str(failure))
                await asyncio.sleep(_REST_SECONDS)


class Claimant:
    def __init__(self, name: str, clock: Callable[[], float] = time.monotonic) -> None:
        self._name, self._clock = name, clock
        self._own = f"{_PROCESS}:{secrets.token_hex(4)}:"
        self._holder = self._own
        self._seen: tuple[int, float] | None = None
        self.safe_until = 0.0

    def take(self) -> bool:
        lease = Lease.objects.get_or_create(name=self._name)[0]
        now = self._clock()
        if not self._seen or self._seen[0] != lease.beat:
            self._seen = (lease.beat, now)
        if not self._is_free(lease) and now - self._seen[1] < term_seconds():
            return False
        # A new name for each term, so that a late renewal or release of the last one changes nothing.
        self._holder = f"{self._own}{lease.beat}"
        unchanged = Lease.objects.filter(name=self._name, beat=lease.beat)
        changes = {"holder": self._holder, "node": link_health.node_name(), "beat": F("beat") + 1}
        return self._is_safe(unchanged.update(**changes), now)

    def renew(self) -> bool:
        now = self._clock()
        held = Lease.objects.filter(name=self._name, holder=self._holder)
        return self._is_safe(held.update(beat=F("beat") + 1), now)

    def release(self) -> None:
        Lease.objects.filter(name=self._name, holder=self._holder).update(holder="", beat=F("beat") + 1)
        live.publish(_TOPIC)

    def _is_free(self, lease: Lease) -> bool:
        # SQLite means one machine, where an earlier process that had this node's port is dead.
        is_inherited = lease.node == link_health.node_name() and not lease.holder.startswith(_PROCESS)
        is_own = lease.holder.startswith(self._own)
        return not lease.holder or is_own or (is_inherited and connection.vendor == "sqlite")

    def _is_safe(self, rows_changed: int, asked_at: float) -> bool:
        self.safe_until = asked_at + term_seconds() - _MARGIN_SECONDS if rows_changed else 0
        return self._clock() < self.safe_until


_PROCESS = secrets.token_hex(6)


async def _hold(
    claimant: Claimant, is_up: Callable[[], bool], work: Callable[[], Awaitable[None]]
) -> KopisError | None:
    with permit.until(lambda: claimant.safe_until):
        task = asyncio.ensure_future(work())
    renewing = asyncio.ensure_future(_keep_renewing(claimant))
    fence: asyncio.Handle

    def guard() -> None:
        nonlocal fence
        if (left := claimant.safe_until - time.monotonic()) > 0:
            fence = asyncio.get_running_loop().call_later(left, guard)
        else:
            task.cancel()

    fence = asyncio.get_running_loop().call_soon(guard)
    try:
        while not task.done() and not renewing.done() and is_up():
            await asyncio.wait(
                [task, renewing], timeout=5 * _LOOK_SECONDS, return_when=asyncio.FIRST_COMPLETED
            )
        if not renewing.done():
            # A transmission on a port that is down fails by itself, and says why.
            await asyncio.wait([task], timeout=5 * _LOOK_SECONDS)
        if task.done() and not task.cancelled():
            task.result()
    except KopisError as error:
        return error
    finally:
        for each in (fence, renewing, task):
            each.cancel()
        await asyncio.wait([task, renewing])
        with tolerated("giving up a lease", Error):
            await database.call_first(claimant.release)
    return None


async def _keep_renewing(claimant: Claimant) -> None:
    while True:
        await asyncio.sleep(term_seconds() / 6)
        with tolerated("renewing a lease", Error):  # the fence decides how long the database may be away
            if not await database.call_first(claimant.renew):
                return
