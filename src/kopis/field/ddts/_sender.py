"""Sending the queue. An alarm leaves it only for a receipt that echoes the message's `Timestamp`."""

import asyncio
import json
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from kopis.field.ddts._store import Queued, Store
from kopis.ports import http
from kopis.protocols import ddts

_FIRST_PAUSE_SECONDS = 0.5
_LONGEST_PAUSE_SECONDS = 5.0
_LOOK_SECONDS = 0.2  # for alarms that another process has queued


@dataclass(frozen=True, slots=True)
class Outcome:
    """One attempt: the fire service's receipt, or the cause of having none."""

    alarm: Queued
    receipt: dict[str, Any] | None
    cause: str = ""


async def deliver(
    store: Store,
    url: str,
    token: str,
    report: Callable[[Outcome], None],
    *,
    as_json: bool = False,
    more_may_come: Callable[[], bool] = lambda: False,
) -> None:
    """Returns when the queue is empty and no more may come. An alarm that fails holds up no other."""
    due: dict[int, float] = {}
    while True:
        is_last_look = not more_may_come()
        waiting = await asyncio.to_thread(store.waiting)
        if is_last_look and not waiting:
            return
        due = {alarm.id: due.get(alarm.id, 0) for alarm in waiting}
        alarm = min(waiting, key=lambda alarm: due[alarm.id], default=None)
        if not alarm or due[alarm.id] > time.monotonic():
            await asyncio.sleep(_LOOK_SECONDS)
            continue
        outcome = await _attempt(alarm, url, token, as_json)
        await asyncio.to_thread(store.note_attempt, alarm, outcome.receipt, outcome.cause)
        pause = min(_FIRST_PAUSE_SECONDS * 2 ** min(alarm.attempts, 10), _LONGEST_PAUSE_SECONDS)
        due[alarm.id] = time.monotonic() + pause
        report(outcome)


async def _attempt(alarm: Queued, url: str, token: str, as_json: bool) -> Outcome:
    now = datetime.now(UTC)
    body = (ddts.write_json if as_json else ddts.write_xml)([alarm.event], now)
    headers = {
        "Authorization": f"Bearer {token}",
        "Content-Type": f"application/{'json' if as_json else 'xml'}",
    }
    try:
        answer = await http.request("POST", url, headers=headers, body=body)
    except http.HttpError as error:
        return Outcome(alarm, None, str(error))
    if not answer.is_success:
        return Outcome(alarm, None, str(answer))
    with suppress(ValueError, TypeError):
        match json.loads(answer.body):
            case {"timestamp": str(echoed), "alarms": [{"id": _} as receipt]}:
                if abs((datetime.fromisoformat(echoed) - now).total_seconds()) < 0.001:
                    return Outcome(alarm, dict(receipt))
    return Outcome(alarm, None, f"{answer}, but no receipt for this message")
