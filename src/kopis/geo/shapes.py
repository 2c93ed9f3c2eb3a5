"""Areas: as users give them, and as guessed from the places inside them."""

import json
import math
from collections import defaultdict
from collections.abc import Sequence

import shapely
from shapely.affinity import scale
from shapely.errors import ShapelyError
from shapely.geometry.base import BaseGeometry

from kopis.errors import KopisError

# Degrees of longitude are this much shorter than degrees of latitude in the middle of the country.
_SQUEEZE = math.cos(math.radians(49.8))
_KILOMETRE = 1 / 111.2


class BadArea(KopisError):
    """The value is not an area."""


def read_area(geometry: object) -> BaseGeometry:
    """A GeoJSON polygon or multipolygon. One that crosses itself is repaired."""
    try:
        shape = shapely.from_geojson(json.dumps(geometry, allow_nan=False))
    except (ShapelyError, TypeError, ValueError) as error:
        raise BadArea(f"the area is not a GeoJSON geometry: {error}") from None
    area = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    if area.area == 0:
        raise BadArea("the area is empty: give a polygon or a multipolygon")
    return area


def crosses_itself(geometry: object) -> bool:
    """Whether `read_area`, which must have accepted it, had to repair it."""
    return not shapely.from_geojson(json.dumps(geometry)).is_valid


def approximate_borders(
    points: Sequence[tuple[float, float]], codes: Sequence[str]
) -> dict[str, BaseGeometry]:
    """For each code, the land that is nearer to one of its (longitude, latitude) points than to any other."""
    code_at = {
        (longitude * _SQUEEZE, latitude): code
        for (longitude, latitude), code in zip(points, codes, strict=True)
    }
    sites = shapely.MultiPoint(list(code_at))
    land = shapely.concave_hull(sites, ratio=0.08).buffer(4 * _KILOMETRE, quad_segs=3)
    cells = defaultdict(list)
    for code, cell in zip(code_at.values(), shapely.voronoi_polygons(sites, ordered=True).geoms, strict=True):
        cells[code].append(cell)
    return {
        code: scale(shapely.union_all(own) & land, xfact=1 / _SQUEEZE, origin=(0, 0))
        for code, own in cells.items()
    }
