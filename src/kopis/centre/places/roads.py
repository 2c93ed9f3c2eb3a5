"""Travel times and routes. A helper process works them out, and without an answer they go by air."""

import logging
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import lru_cache
from typing import Any, Literal

from django.conf import settings
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from shapely.geometry.base import BaseGeometry

from kopis.centre.db import live
from kopis.centre.places import maps, parameters
from kopis.centre.places.models import RoadChange
from kopis.geo.maps.helper import Helper, HelperFailed
from kopis.geo.maps.mercator import Position
from kopis.geo.maps.road_tags import CLASSES
from kopis.geo.maps.trips import Conditions, NoRoad, Trip, by_air

log = logging.getLogger(__name__)

Vehicle = Literal["car", "engine", "heavy"]

TOPIC = "roads"
CAUSES = {
    NoRoad.NO_MAP: _("no map is imported"),
    NoRoad.AT_START: _("no open road is near the start"),
    NoRoad.AT_END: _("no open road is near the place"),
    NoRoad.BETWEEN: _("no open road leads there"),
    NoRoad.NO_ANSWER: _("the roads could not be searched in time"),
}
PATIENT_SECONDS = 25
_HUNG_SECONDS = 120

_helper, _thread = Helper(), ThreadPoolExecutor(1, thread_name_prefix="roads")


def changes_in_force() -> QuerySet[RoadChange]:
    return RoadChange.objects.filter(Q(until=None) | Q(until__gt=timezone.now()), ended_at=None).order_by(
        "id"
    )


def conditions(vehicle: Vehicle = "engine") -> Conditions:
    changes = list(changes_in_force().values_list("is_opening", "wkb"))
    return Conditions(
        kmh=tuple(parameters.KMH[road_class].get() for road_class in CLASSES),
        over_limit=parameters.OVER_LIMIT.get(),
        tonnes=parameters.TONNES[vehicle].get(),
        height=parameters.CENTIMETRES[vehicle].get() / 100,
        closed=tuple(bytes(wkb) for is_opening, wkb in changes if not is_opening),
        opened=tuple(bytes(wkb) for is_opening, wkb in changes if is_opening),
    )


def trips(
    starts: Sequence[Position],
    end: Position,
    vehicle: Vehicle = "engine",
    *,
    with_lines: bool = False,
    is_patient: bool = False,
) -> list[Trip]:
    if not (starts and (file := maps.current())):
        return [by_air(start, end, NoRoad.NO_MAP) for start in starts]
    asked = _ask("trips", file.path, conditions(vehicle), tuple(starts), end, with_lines)
    found: list[Trip] | None = _answer(asked, PATIENT_SECONDS if is_patient else settings.ROADS_SECONDS)
    return found or [by_air(start, end, NoRoad.NO_ANSWER) for start in starts]


def roads_under(shape: BaseGeometry, *, is_opening: bool) -> list[list[Position]] | None:
    """Those that a change there concerns, if that can be told."""
    file = maps.current()
    return _answer(_ask("roads_under", file.path, shape, is_opening), PATIENT_SECONDS) if file else None


def prepare() -> None:
    """So that no incident waits for the roads to be read. It returns at once."""
    if file := maps.current():
        if _helper.has_died:
            _ask.cache_clear()
        _ask("prepare", file.path, conditions())


@lru_cache(256)
def _ask(task: str, *arguments: Any) -> Future[Any]:
    """Every console that shows an incident asks the same."""
    return _thread.submit(_call, task, *arguments)


def _call(task: str, *arguments: Any) -> Any:
    try:
        return _helper.call(task, *arguments, seconds=_HUNG_SECONDS)
    except HelperFailed:
        log.exception("the roads could not be searched")
        _ask.cache_clear()
        return None


def _answer(asked: Future[Any], seconds: float) -> Any:
    try:
        return asked.result(seconds)
    except TimeoutError:
        asked.add_done_callback(lambda late: live.announce(TOPIC) if late.result() else None)
        return None
