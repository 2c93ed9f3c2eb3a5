"""When the machine's clock is set, whatever is being waited for moves with it, so each wait keeps its length.

An app takes part by a module `waits`, whose `running()` gives the times that its waits are reckoned from.
"""

import asyncio
from collections.abc import Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import F, QuerySet

from kopis.centre.core import alarms
from kopis.centre.core.autodiscover import autodiscover
from kopis.centre.db import clock, database, live
from kopis.centre.runtime import link_health
from kopis.centre.runtime.models import Lease
from kopis.centre.runtime.workers import POLL_SECONDS

_LEAST_STEP_SECONDS = 2
_LEAST_DRIFT_SECONDS = 0.1


class Times(NamedTuple):
    rows: QuerySet[Any]
    fields: Sequence[str]


async def keep_watching() -> None:
    clock.hold_steady()
    last = 0.0
    while True:
        await asyncio.sleep(POLL_SECONDS)
        skew = clock.skew()
        # Twice the same, since a pause between the readings of two clocks looks like a step.
        is_confirmed, last = abs(skew - last) < _LEAST_DRIFT_SECONDS, skew
        if is_confirmed and abs(skew) >= _LEAST_STEP_SECONDS:
            await database.call(follow, skew)
        elif is_confirmed and abs(skew) >= _LEAST_DRIFT_SECONDS:
            clock.move(skew)


def follow(seconds: float) -> None:
    """The clock moves while the write lock is held, so no other write sees it apart from the waits."""
    moved = 0.0
    try:
        with transaction.atomic():
            if _is_news():
                _shift(timedelta(seconds=seconds))
                name = link_health.node_name()
                alarms.notify("node.clock_set", f"{name} {seconds:.0f}", node=name, seconds=f"{seconds:+.0f}")
            clock.move(moved := seconds)
    except BaseException:
        clock.move(-moved)
        raise
    live.announce(live.MISSED)


def _is_news() -> bool:
    """Another node on this machine may have moved the waits already."""
    setting = clock.setting()
    noted = Lease.objects.get_or_create(name="clock")[0]
    is_news = abs(setting - float(noted.holder or 0)) >= _LEAST_STEP_SECONDS / 2
    Lease.objects.filter(name=noted.name).update(holder=f"{setting:.2f}")
    return is_news


def _shift(step: timedelta) -> None:
    for waits in autodiscover("waits"):
        for rows, fields in waits.running():
            rows.update(**{field: F(field) + step for field in fields})
