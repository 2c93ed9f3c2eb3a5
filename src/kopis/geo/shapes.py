"""Areas: as users give them, and as guessed from the places inside them."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.affinity import scale
from shapely.errors import ShapelyError
from shapely.geometry import mapping
from shapely.geometry.base import BaseGeometry

from kopis.errors import KopisError
from kopis.geo.coordinates import S_JTSK, BadPoint, Repair, read_point, transformer
from kopis.geo.distance import metres_in_a_degree
from kopis.words import Words

# Degrees of longitude are this much shorter than degrees of latitude in the middle of the country.
_SQUEEZE = math.cos(math.radians(49.8))
_KILOMETRE = 1 / 111.2

MOST_POINTS = 100_000
MOST_CROSSINGS = 10_000
# Of edges whose boxes overlap, which a repair must compare. An edge of a real border has about three.
_MOST_PAIRS, _PAIRS_AN_EDGE = 1_000_000, 10

_TOO_MANY_POINTS = Words(
    "the area has {count} points, and at most {most} are taken: simplify it",
    "oblast má {count} bodů, přijímá se nejvýše {most}: zjednodušte ji",
)
_TANGLED = Words(
    "the outline is too tangled, with over {most} crossings or with crowded long edges: draw it again",
    "obrys je příliš spletitý, má přes {most} křížení nebo nahuštěné dlouhé hrany: nakreslete jej znovu",
)
_NO_GEOMETRY = Words("the area is not a GeoJSON geometry", "oblast není geometrie GeoJSON")
_EMPTY = Words(
    "the area is empty: give a polygon or a multipolygon",
    "oblast je prázdná: zadejte polygon nebo multipolygon",
)
_ABROAD = Words(
    "the area is not in Czechia, whether read in WGS 84 or S-JTSK",
    "oblast neleží v Česku, ať se čte ve WGS 84, nebo v S-JTSK",
)


class BadArea(KopisError):
    """The value is not an area."""


def read_area(geometry: object) -> BaseGeometry:
    """A GeoJSON polygon or multipolygon. One that crosses itself is repaired."""
    try:
        shape = shapely.from_geojson(json.dumps(geometry, allow_nan=False))
    except (ShapelyError, TypeError, ValueError, RecursionError):
        raise BadArea(_NO_GEOMETRY) from None
    check_size(shape)
    area = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    if area.area == 0:
        raise BadArea(_EMPTY)
    return area


def check_size(shape: BaseGeometry, most_points: int = MOST_POINTS) -> None:
    """Raises `BadArea` for a shape whose repair would take seconds, and gigabytes."""
    if (count := shapely.get_num_coordinates(shape)) > most_points:
        raise BadArea(_TOO_MANY_POINTS.fill(count=count, most=most_points))
    rings = shapely.get_rings(shapely.get_parts(shapely.get_parts(shape)))
    points, ring_of = shapely.get_coordinates(rings, return_index=True)
    edges = np.stack([points[:-1], points[1:]], axis=1)[ring_of[:-1] == ring_of[1:]]
    tree = shapely.STRtree(lines := np.asarray(shapely.linestrings(edges)))
    most_pairs = _MOST_PAIRS + _PAIRS_AN_EDGE * len(edges)
    pairs, crossings, step = 0, 0, most_pairs // max(len(edges), 1)
    for start in range(0, len(edges), step):
        own, others = tree.query(lines[start : start + step])
        first, second = edges[own + start], edges[others]
        pairs += len(own)
        crossings += int((_separates(first, second) & _separates(second, first)).sum())
        if pairs > most_pairs or crossings > 2 * MOST_CROSSINGS:  # each is found from both its edges
            raise BadArea(_TANGLED.fill(most=MOST_CROSSINGS))


def _separates(edges: NDArray[np.float64], others: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Whether the ends of each other edge lie on different sides of the edge's line."""
    along, to_ends = edges[:, 1:] - edges[:, :1], others - edges[:, :1]
    with np.errstate(all="ignore"):
        sides = np.sign(along[..., 0] * to_ends[..., 1] - along[..., 1] * to_ends[..., 0])
    return np.asarray(sides[:, 0] * sides[:, 1] < 0)


def crosses_itself(geometry: object) -> bool:
    """Whether `read_area`, which must have accepted it, had to repair it."""
    return not shapely.from_geojson(json.dumps(geometry)).is_valid


def polygons_of(geometry: object) -> BaseGeometry:
    """The polygons of a GeoJSON geometry, as they are and without heights. Points and lines are left out."""
    try:
        polygons = list(_polygons_in(geometry))
    except (ShapelyError, TypeError, ValueError, KeyError, IndexError, OverflowError):
        raise BadArea(_NO_GEOMETRY) from None
    return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)


def _polygons_in(geometry: Any) -> Iterator[shapely.Polygon]:
    kind = geometry["type"] if geometry is not None else "Point"
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _polygons_in(part)
    elif kind in ("Polygon", "MultiPolygon"):
        for rings in filter(
            None, [geometry["coordinates"]] if kind == "Polygon" else geometry["coordinates"]
        ):
            shell, *holes = (np.array(ring, float)[:, :2] for ring in rings)
            if not all(np.isfinite(ring).all() for ring in (shell, *holes)):
                raise ValueError
            yield shapely.Polygon(shell, holes)
    elif kind not in ("Point", "MultiPoint", "LineString", "MultiLineString"):
        raise ValueError


def to_wgs84(shape: BaseGeometry, system: int | None = None) -> tuple[BaseGeometry, tuple[Repair, ...]]:
    """A shape whose middle is in Czechia, with what had to be assumed. `system` is a stated EPSG code."""
    if shape.is_empty:
        return shape, ()
    west, south, east, north = shape.bounds
    x, y = (west + east) / 2, (south + north) / 2
    try:
        is_swapped = Repair.SWAPPED in read_point(y, x).repairs
    except BadPoint:
        return _from_stated_system(shape, x, y, system), (Repair.SYSTEM,)
    is_projected = abs(x) > 180
    if not is_projected and min(x, y) < 0:
        raise BadArea(_ABROAD)

    def repaired(points: NDArray[np.float64]) -> NDArray[np.float64]:
        points = points[:, ::-1] if is_swapped else points
        return np.column_stack(transformer(S_JTSK).transform(*-np.abs(points.T))) if is_projected else points

    needed = {Repair.SYSTEM: is_projected, Repair.SWAPPED: is_swapped}
    return _finite(shapely.transform(shape, repaired)), tuple(repair for repair in needed if needed[repair])


def _from_stated_system(shape: BaseGeometry, x: float, y: float, system: int | None) -> BaseGeometry:
    try:
        if system and not read_point(y, x, system).repairs:
            transform = transformer(system).transform
            return _finite(shapely.transform(shape, lambda points: np.column_stack(transform(*points.T))))
    except BadPoint:
        pass
    raise BadArea(_ABROAD)


def _finite(shape: BaseGeometry) -> BaseGeometry:
    if not (np.abs(shapely.get_coordinates(shape)) < (180, 90)).all():
        raise BadArea(_ABROAD)
    return shape


def disc(latitude: float, longitude: float, metres: float) -> shapely.Polygon:
    east, north = metres_in_a_degree(latitude)
    angles = np.linspace(0, 2 * np.pi, 96, endpoint=False)
    longitudes, latitudes = (
        longitude + np.cos(angles) * metres / east,
        latitude + np.sin(angles) * metres / north,
    )
    return shapely.Polygon(np.column_stack([longitudes, latitudes]))


def sector(latitude: float, longitude: float, metres: float, bearing: float, angle: float) -> shapely.Polygon:
    """Its middle points to the `bearing`. Both are in degrees, clockwise from the north."""
    east, north = metres_in_a_degree(latitude)
    angles = np.radians(np.linspace(bearing - angle / 2, bearing + angle / 2, 25))
    arc = np.column_stack(
        [longitude + np.sin(angles) * metres / east, latitude + np.cos(angles) * metres / north]
    )
    return shapely.Polygon([(longitude, latitude), *arc])


def square_kilometres(shape: BaseGeometry) -> float:
    parts = shapely.get_parts(shape)
    parts = parts[shapely.area(parts) > 0]
    east, north = metres_in_a_degree(shapely.get_y(shapely.centroid(parts)))
    return float((shapely.area(parts) * east * north).sum() / 1e6)


def as_geojson(shape: BaseGeometry, digits: int = 6) -> dict[str, Any]:
    """Outer rings run counterclockwise, as RFC 7946 asks."""
    return dict(mapping(shapely.transform(shapely.orient_polygons(shape), lambda xy: xy.round(digits))))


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
