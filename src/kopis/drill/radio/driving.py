"""A crew's drive. As a tablet in the cab would, it asks the centre where to go, and says where it is."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import shapely

from kopis._tolerance import tolerated
from kopis.drill.centre_api import ask
from kopis.drill.radio.stations import Engine
from kopis.drill.world import World
from kopis.geo.maps.mercator import Position
from kopis.ports import http

TIMES_AS_FAST = 10  # as a real engine, so that an exercise is over in minutes


@dataclass(frozen=True, slots=True)
class Route:
    """`line` is in longitudes and latitudes."""

    line: shapely.LineString
    seconds: float


@dataclass(frozen=True, slots=True)
class Drive:
    route: Route
    seconds: float
    began_at: float

    def position(self) -> Position:
        point = self.route.line.interpolate(
            (time.monotonic() - self.began_at) / self.seconds, normalized=True
        )
        return point.y, point.x


async def orders_of(world: World) -> dict[str, Any] | None:
    """Each vehicle as the centre has it, by its call sign; `None` if the centre does not answer."""
    with tolerated("asking the centre for the crews' orders", http.HttpError):
        return {one["call_sign"]: one for one in (await ask(world, "fleet", "/vehicles?limit=1000"))["items"]}
    return None


async def scene_of(incident_id: int | None, world: World) -> Position | None:
    with tolerated("asking the centre for a crew's place", http.HttpError):
        incident = await ask(world, "auditor", f"/incidents/{incident_id}") if incident_id else {}
        return (incident["latitude"], incident["longitude"]) if incident.get("latitude") else None
    return None


async def route_of(start: Position, end: Position, world: World) -> Route | None:
    with tolerated("asking the centre for a crew's route", http.HttpError):
        found = await ask(world, "auditor", f"/routes?from={start[0]},{start[1]}&to={end[0]},{end[1]}")
        return Route(shapely.LineString(found["line"]), found["seconds"]) if len(found["line"]) > 1 else None
    return None


async def tell_positions(drives: Mapping[Engine, Drive], world: World) -> None:
    reports = [
        {"call_sign": engine.call_sign, **dict(zip(("latitude", "longitude"), drive.position(), strict=True))}
        for engine, drive in drives.items()
    ]
    with tolerated("telling the centre where the crews are", http.HttpError):
        await ask(world, "fleet", "/vehicles/reports", {"reports": reports})
