"""An alert is never refused for its shapes. Those that are too intricate become rectangles."""

from dataclasses import replace

import shapely

from kopis.centre.cap.outlines import circle
from kopis.geo.shapes import BadArea, check_size
from kopis.protocols import cap

MOST_POINTS = 20_000
MOST_CIRCLES = 500


def bounded(alert: cap.Alert) -> cap.Alert:
    infos, faults = [], list(alert.faults)
    for info in alert.infos:
        if excess := _excess_of(info):
            faults.append(f"each area of {info.event[:60]!r} is shown as the rectangle around it: {excess}")
        infos.append(replace(info, areas=tuple(map(_boxed, info.areas))) if excess else info)
    return replace(alert, infos=tuple(infos), faults=tuple(dict.fromkeys(faults)))


def _excess_of(info: cap.Info) -> str:
    if sum(len(area.circles) for area in info.areas) > MOST_CIRCLES:
        return f"there are more than {MOST_CIRCLES} circles"
    if rings := [shapely.Polygon(ring) for area in info.areas for ring in area.polygons]:
        try:
            check_size(shapely.MultiPolygon(rings), MOST_POINTS)
        except BadArea as error:
            return str(error).partition(":")[0]
    return ""


def _boxed(area: cap.Area) -> cap.Area:
    shapes: list[shapely.Geometry] = [
        shapely.Polygon([point[::-1] for point in ring]) for ring in area.polygons
    ]
    shapes += [circle(one.latitude, one.longitude, max(one.kilometres, 0.001), 4) for one in area.circles]
    if not shapes:
        return area
    west, south, east, north = shapely.total_bounds(shapes).tolist()
    corners = (south, west), (south, east), (north, east), (north, west), (south, west)
    return replace(area, polygons=(corners,), circles=())
