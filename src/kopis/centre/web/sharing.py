"""What many consoles show is read and rendered once, and is never older than what they were told of."""

import threading
from collections.abc import Callable, Hashable, Iterable
from functools import lru_cache
from typing import Any, TypeVar, cast

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils import timezone, translation
from django.utils.safestring import SafeString

from kopis.centre.web import frame
from kopis.centre.web.pages import Request

_Result = TypeVar("_Result")

_KEPT_SECONDS = 2

_readings: dict[Hashable, tuple[float, Any]] = {}
_changing = threading.Lock()


def shared(request: HttpRequest, key: Hashable, read: Callable[[], _Result]) -> _Result:
    """The key must hold all that the result depends on, apart from the database.

    A live fetch names the time of the message that caused it. Any reading that began later has seen the
    change. All other requests read afresh.
    """
    now = timezone.now().timestamp()
    began_at, result = _readings.get(key, (0, None))
    if max(_told_at(request, now), now - _KEPT_SECONDS) < began_at <= now:
        return cast(_Result, result)
    fresh = read()
    with _changing:
        for old in [old for old, (at, _result) in _readings.items() if abs(now - at) > _KEPT_SECONDS]:
            del _readings[old]
        _readings[key] = now, fresh
    return fresh


def shared_panel(request: Request, panel: frame.Panel, render: Callable[[], _Result]) -> _Result:
    if not (panel.audience and frame.live_ids(request)):
        return render()
    key = panel.name, request.user.role, translation.get_language(), panel.audience(request)
    return shared(request, key, render)


def rendered(template: str, rows: Iterable[Hashable]) -> SafeString:
    """For a template that shows nothing but `row`, a frozen value. Most rows were there the last time."""
    language = translation.get_language()
    return SafeString("".join(_rendered(template, row, language) for row in rows))


@lru_cache(4096)
def _rendered(template: str, row: Hashable, language: str) -> SafeString:
    return render_to_string(template, {"row": row})


def _told_at(request: HttpRequest, now: float) -> float:
    since = request.headers.get("X-Live-Since", "")
    return float(since) if since.replace(".", "", 1).isdecimal() else now
