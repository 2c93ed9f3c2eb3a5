"""A crew's drive. As a tablet in the cab would, it asks the centre where to go and which way."""

import json
import time
from dataclasses import dataclass
from typing import Any

import shapely

from kopis._tolerance import tolerated
from kopis.drill.radio.stations import Brigade, positions
from kopis.drill.world import World
from kopis.geo.maps.mercator import Position
from kopis.ports import http

TIMES_AS_FAST = 10  # as a real engine, so that an exercise is over in minutes
_LATEST_INCIDENTS = 30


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


async def routes_of(brigade: Brigade, world: World) -> tuple[Route, Route] | None:
    """There and back, if it is called out to an incident that has a position."""

    async def read(path: str) -> Any:
        headers = {"Authorization": f"Bearer {world.tokens['auditor']}"}
        answer = await http.request("GET", f"{world.centre_url}/api/v1{path}", headers=headers)
        if not answer.is_success:
            raise http.HttpError(str(answer))
        return json.loads(answer.body)

    async def route(start: Position, end: Position) -> Route:
        found = await read(f"/routes?from={start[0]},{start[1]}&to={end[0]},{end[1]}")
        return Route(shapely.LineString(found["line"]), found["seconds"])

    with tolerated("asking the centre for a crew's route", http.HttpError):
        for incident in (await read(f"/incidents?limit={_LATEST_INCIDENTS}"))["items"]:
            if incident["latitude"] and not incident["closed_at"]:
                calls = (await read(f"/incidents/{incident['id']}/call-outs"))["items"]
                if any(call["unit_name"] == brigade.name and not call["released_at"] for call in calls):
                    base, scene = positions()[brigade.town], (incident["latitude"], incident["longitude"])
                    return await route(base, scene), await route(scene, base)
    return None
