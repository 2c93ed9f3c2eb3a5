"""The three figures that stand for all shapes on a map: circle, sector and octagon (SMS 112, 4.3.2.4)."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

_METRES_A_DEGREE = 111_195
_DEGREES_A_STEP = 10


class Point(NamedTuple):
    latitude: float
    longitude: float

    def moved(self, metres: float, bearing: float) -> "Point":
        """On a flat earth, which is true enough across a cell."""
        north, east = metres * math.cos(math.radians(bearing)), metres * math.sin(math.radians(bearing))
        return Point(
            self.latitude + north / _METRES_A_DEGREE,
            self.longitude + east / _METRES_A_DEGREE / _squeeze(self.latitude),
        )


@dataclass(frozen=True, slots=True)
class Area:
    """A circle has a `radius` in metres. A bare point has neither that nor an outline."""

    centre: Point
    outline: tuple[Point, ...] = ()
    radius: float | None = None


def circle(centre: Point, radius: float) -> Area:
    outline = tuple(centre.moved(radius, bearing) for bearing in range(0, 360, _DEGREES_A_STEP))
    return Area(centre, outline, radius)


def sector(origin: Point, radius: float, start: float, width: float) -> Area:
    """Clockwise from the bearing `start`. Its centre is its centre of gravity."""
    if not 0 < width < 360:
        return circle(origin, radius)
    steps = math.ceil(width / _DEGREES_A_STEP)
    arc = (origin.moved(radius, start + width * step / steps) for step in range(steps + 1))
    half = max(math.radians(width) / 2, 1e-9)
    return Area(origin.moved(2 * radius * math.sin(half) / (3 * half), start + width / 2), (origin, *arc))


def rectangle(points: Sequence[Point], margin: float = 0) -> Area:
    """The points' envelope, grown by the share `margin`.

    It is drawn as the octagon through the ends of its sides, each made 5 % longer at both ends.
    """
    latitudes, longitudes = zip(*points, strict=True)
    centre = Point((min(latitudes) + max(latitudes)) / 2, (min(longitudes) + max(longitudes)) / 2)
    up, right = (max(latitudes) - centre.latitude), (max(longitudes) - centre.longitude)
    if up == right == 0:
        return Area(centre)
    up, right = up * (1 + margin), right * (1 + margin)
    corners = ((1.1, 1), (1, 1.1), (-1, 1.1), (-1.1, 1), (-1.1, -1), (-1, -1.1), (1, -1.1), (1.1, -1))
    outline = tuple(Point(centre.latitude + y * up, centre.longitude + x * right) for y, x in corners)
    return Area(centre, outline)


def octagon_around(points: Iterable[Point]) -> tuple[Point, ...]:
    """The smallest octagon with sides to the eight points of the compass that holds them all (4.3.6.12)."""
    if not (points := list(points)):
        return ()
    squeeze = _squeeze(points[0].latitude)
    directions = [(math.cos(step * math.pi / 4), math.sin(step * math.pi / 4)) for step in range(8)]
    sides = [(y, x, max(y * p.latitude + x * p.longitude * squeeze for p in points)) for y, x in directions]
    corners = []
    for (y1, x1, reach1), (y2, x2, reach2) in zip(sides, sides[1:] + sides[:1], strict=True):
        cross = y1 * x2 - y2 * x1
        corners.append(
            Point((reach1 * x2 - reach2 * x1) / cross, (y1 * reach2 - y2 * reach1) / cross / squeeze)
        )
    return tuple(corners)


def _squeeze(latitude: float) -> float:
    return max(math.cos(math.radians(latitude)), 0.01)
