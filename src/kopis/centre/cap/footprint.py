"""Where a public warning holds, as CAP can say it: in polygons without holes."""

from collections.abc import Iterable, Iterator, Set

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from kopis.centre.cap.outlines import circle, polygons_in
from kopis.centre.places.models import Area
from kopis.centre.places.queries import named
from kopis.centre.warning import bulk
from kopis.centre.warning.models import Device, PublicWarning
from kopis.geo.gazetteer import REGIONS
from kopis.protocols import cap

_AROUND_A_DEVICE_KM = 1.5
_MOST_CORNERS = 1000
_FINEST_DEGREES = 0.0002
_COARSEST_DEGREES = 0.004
_MOST_NAMES = 8
_TO_EVEN_SCALE = np.array([0.65, 1])  # a degree of longitude in those of latitude, in Czechia


def area_of(warning: PublicWarning, keys: Set[int]) -> cap.Area:
    """What was drawn or named, within its author's territory, and the ground around any other device.

    For only some of its devices, it is the ground that is nearer to one of them than to the rest.
    """
    rows = bulk.rows(
        Device.objects.filter(deliveries__warning=warning), "id", "longitude", "latitude", "place"
    )
    points = np.array([row[1:3] for row in rows], float).reshape(-1, 2)
    meant = _named_by(warning)
    shapely.prepare(meant)
    outside = np.unique(points[~shapely.intersects_xy(meant, *points.T)], axis=0)
    around = (circle(latitude, longitude, _AROUND_A_DEVICE_KM, corners=12) for longitude, latitude in outside)
    area = shapely.union_all([meant, *around])
    if 0 < len(keys) < len(rows):
        area &= _nearest_to([row[0] in keys for row in rows], points, area)
    polygons = _without_holes(polygons_in(_simplified(area)))
    places = sorted({place for key, _x, _y, place in rows if key in keys})
    is_few = all(places) and len(places) <= _MOST_NAMES
    return cap.Area(
        ", ".join(places if is_few else [REGIONS.get(code, code) for code in warning.regions])
        or warning.where,
        tuple(tuple((point[1], point[0]) for point in polygon.exterior.coords) for polygon in polygons),
    )


def _nearest_to(is_chosen: list[bool], points: NDArray[np.float64], area: BaseGeometry) -> BaseGeometry:
    sites, site_of = np.unique((points * _TO_EVEN_SCALE).round(6), axis=0, return_inverse=True)
    if len(sites) == 1:
        return area
    frame = shapely.transform(area.envelope, lambda corners: corners * _TO_EVEN_SCALE)
    cells = shapely.get_parts(
        shapely.voronoi_polygons(shapely.MultiPoint(sites), extend_to=frame, ordered=True)
    )
    chosen = shapely.union_all(cells[np.unique(site_of.ravel()[is_chosen])])
    return shapely.make_valid(shapely.transform(chosen, lambda corners: corners / _TO_EVEN_SCALE))


def _named_by(warning: PublicWarning) -> BaseGeometry:
    request = warning.request
    kinds = ("regions", "districts", "orps", "municipalities")
    shapes = [_land_of([code for kind in kinds for code in request.get(kind, ())])]
    if request.get("area"):
        shapes.append(shape(request["area"]))
    if drawn := request.get("circle"):
        shapes.append(circle(drawn["latitude"], drawn["longitude"], drawn["radius_m"] / 1000))
    for name in request.get("places", ()) if warning.has_no_devices else ():
        shapes += [
            circle(one.latitude, one.longitude, _AROUND_A_DEVICE_KM)
            for one in named(name, warning.regions)[:1]
        ]
    territory = warning.author.territory if warning.author else []
    land = _land_of(territory)  # a municipality has none until its border is imported
    is_cut = territory and not (warning.has_no_devices and land.is_empty)
    return shapely.union_all(shapes) & land if is_cut else shapely.union_all(shapes)


def _land_of(codes: list[str]) -> BaseGeometry:
    borders = Area.objects.filter(code__in=codes).values_list("outline", flat=True)
    return shapely.union_all([shapely.from_wkb(bytes(border)) for border in borders if border])


def _simplified(area: BaseGeometry) -> BaseGeometry:
    """It only grows: nobody who was inside is left out for the sake of a short message."""
    simple, tolerance = area, _FINEST_DEGREES
    while shapely.get_num_coordinates(simple) > _MOST_CORNERS and tolerance < _COARSEST_DEGREES:
        simple = simple.buffer(tolerance, join_style="mitre", mitre_limit=2).simplify(0.7 * tolerance)
        tolerance *= 2
    return simple


def _without_holes(polygons: Iterable[shapely.Polygon]) -> Iterator[shapely.Polygon]:
    """Cut in two through each: filling it would warn Praha with the region around it."""
    for polygon in polygons:
        holes = [
            hole for ring in polygon.interiors if (hole := shapely.Polygon(ring)).area > _FINEST_DEGREES**2
        ]
        if not holes:
            yield shapely.Polygon(polygon.exterior)
            continue
        middle = holes[0].representative_point().x
        for half in (shapely.box(-180, -90, middle, 90), shapely.box(middle, -90, 180, 90)):
            yield from _without_holes(polygons_in(polygon & half))
