"""Takes a file's objects one by one, and passes them on in batches, projected and cut to the area."""

import sqlite3
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import osmium
import shapely
from osmium.osm import Area, Node, Way
from shapely.geometry.base import BaseGeometry

from kopis.geo.maps import road_tags, tags
from kopis.geo.maps.mercator import WORLD, Array, projected
from kopis.geo.maps.naming import Named
from kopis.geo.maps.network import ROAD, key_of
from kopis.geo.maps.road_tags import Gate, Road
from kopis.geo.maps.tags import Mark, Tags
from kopis.geo.maps.tiles import FINEST, Cutter

_BATCH = 20_000
_WIDEST = WORLD / 40  # a way that is wider has a node in the wrong place
_LONGEST_NAME = 100
_UNNAMED = ("rail", "siding", "runway", "ramp", "motorway")  # nobody says their names
_NUMBERED = ("motorway", "trunk", "primary", "secondary", "tertiary")


class _Address(NamedTuple):
    name: str
    number: str
    postcode: int


class _Line(NamedTuple):
    kind: str
    tier: int
    name: str
    numbers: str
    road: Road | None


class _Area(NamedTuple):
    kind: str
    spots: list[Any]
    municipality: str


class Collector:
    """A handler for `Source.read`. Named lines and addresses go to `scratch`, and the rest stays here."""

    def __init__(
        self, scratch: sqlite3.Connection, within: BaseGeometry | None, at_way: Callable[[int], None]
    ) -> None:
        self.cutter = Cutter(scratch)
        self.counts: Counter[str] = Counter()
        self.spots: list[Named] = []
        self.lines: list[Named] = []
        self.marks: list[tuple[Mark, float, float]] = []
        self.borders: list[tuple[str, BaseGeometry]] = []
        self.gates: dict[int, Gate] = {}
        self.street_numbers: dict[str, int] = {"": 0}
        self.roads: list[tuple[Array, Array, Array, Array]] = []
        """For each batch: the points, how many each way has, its tags, and its street's number."""
        self._scratch, self._within, self._at_way = scratch, within, at_way
        self._factory = osmium.geom.WKBFactory()
        self._nodes: list[tuple[float, float, Any]] = []
        self._ways: list[tuple[bytes, _Line]] = []
        self._areas: list[tuple[bytes, _Area]] = []
        scratch.execute(
            "CREATE TABLE addresses (name TEXT, number TEXT, postcode INTEGER, x INTEGER, y INTEGER)"
        )
        scratch.execute(
            "CREATE TABLE lines (text TEXT, is_number BOOL, kind TEXT, is_one_way BOOL, shape BLOB)"
        )
        if within is not None:
            shapely.prepare(within)

    def node(self, node: Node) -> None:
        if not (location := node.location).valid():
            self.counts["broken"] += 1
            return
        own: Any = node.tags
        found = [*_spots_of(own), tags.mark_of(own), road_tags.gate_of(own) if "barrier" in own else None]
        self._nodes += [(location.lon, location.lat, one) for one in found if one is not None]
        if len(self._nodes) >= _BATCH:
            self._pass_nodes()

    def way(self, way: Way) -> None:
        own: Any = way.tags
        kind, tier = tags.line_of(own)
        if not kind:
            return
        numbers = own.get("ref", "")[:_LONGEST_NAME] if kind in _NUMBERED else ""
        line = _Line(kind, tier, _name_in(own), numbers, road_tags.road_of(kind, own))
        self._ways += [(shape, line) for shape in self._shapes_of(way, road_tags.is_reversed(own))]
        if len(self._ways) >= _BATCH:
            self._at_way(way.id)
            self._pass_ways()

    def area(self, area: Area) -> None:
        own: Any = area.tags
        kind = "building" if own.get("building", "no") != "no" else tags.kind_in(tags.AREAS, own)
        is_municipality = not kind and own.get("admin_level", "") == "8"
        found = _Area(kind, list(_spots_of(own)), _name_in(own) if is_municipality else "")
        if not any(found):
            return
        try:
            self._areas.append((bytes.fromhex(self._factory.create_multipolygon(area)), found))
        except RuntimeError:  # its rings cross, or do not close
            self.counts["broken"] += 1
        if len(self._areas) >= _BATCH:
            if area.from_way():
                self._at_way(area.orig_id())
            self._pass_areas()

    def finish(self) -> None:
        self._pass_nodes()
        self._pass_ways()
        self._pass_areas()

    def _shapes_of(self, way: Way, is_reversed: bool) -> list[bytes]:
        """At an extract's edge, a way lacks some of its nodes."""
        try:
            direction = osmium.geom.BACKWARD if is_reversed else osmium.geom.FORWARD
            return [bytes.fromhex(self._factory.create_linestring(way, direction=direction))]
        except (osmium.InvalidLocationError, RuntimeError):
            self.counts["broken"] += 1
        runs = groupby(way.nodes, lambda node: node.location.valid())
        known = ([(node.lon, node.lat) for node in run] for is_known, run in runs if is_known)
        return [
            shapely.LineString(run[:: -1 if is_reversed else 1]).wkb for run in known if len(set(run)) > 1
        ]

    def _wanted(self, shapes: Any, facts: list[Any]) -> tuple[Array, list[Any]]:
        shapes = projected(np.asarray(shapes, object))
        bounds = shapely.bounds(shapes).reshape(-1, 4)
        is_sound = (bounds[:, 2:] - bounds[:, :2]).max(axis=1) < _WIDEST
        self.counts["broken"] += int((~is_sound).sum())
        is_wanted = is_sound if self._within is None else is_sound & shapely.intersects(self._within, shapes)
        return shapes[is_wanted], [facts[at] for at in np.flatnonzero(is_wanted)]

    def _pass_nodes(self) -> None:
        batch, self._nodes = self._nodes, []
        points = shapely.points(np.array([one[:2] for one in batch]).reshape(-1, 2))
        self._place(*self._wanted(points, [one[2] for one in batch]))

    def _place(self, points: Array, facts: list[Any]) -> None:
        exact, addresses = np.rint(shapely.get_coordinates(points)).astype(np.int32), []
        for one, (x, y), key in zip(facts, exact.tolist(), key_of(exact).tolist(), strict=True):
            if isinstance(one, _Address):
                addresses.append((*one, x, y))
            elif isinstance(one, Named):
                self.spots.append(one._replace(x=x, y=y))
            elif isinstance(one, Mark):
                self.marks.append((one, x, y))
            else:
                self.gates[key] = one
        self._scratch.executemany("INSERT INTO addresses VALUES (?, ?, ?, ?, ?)", addresses)
        self.cutter.label_points([(FINEST, "house", number, x, y, 0) for _, number, _, x, y in addresses])
        self.counts["addresses"] += len(addresses)

    def _pass_areas(self) -> None:
        batch, self._areas = self._areas, []
        shapes, areas = self._wanted(
            shapely.from_wkb([shape for shape, _ in batch]), [one for _, one in batch]
        )
        # Projecting can make rings cross that only touched.
        crossed = np.array([area.kind != "building" for area in areas], bool)
        crossed[crossed] = ~shapely.is_valid(shapes[crossed])
        shapes[crossed] = shapely.buffer(shapes[crossed], 0)
        self._draw(shapes, [(area.kind, tags.GROUND) for area in areas])
        owners = [at for at, area in enumerate(areas) for _spot in area.spots]
        self._place(shapely.point_on_surface(shapes[owners]), [spot for area in areas for spot in area.spots])
        self.borders += [
            (area.municipality, shapes[at]) for at, area in enumerate(areas) if area.municipality
        ]
        self.counts["buildings"] += sum(area.kind == "building" for area in areas)

    def _pass_ways(self) -> None:
        batch, self._ways = self._ways, []
        shapes, lines = self._wanted(
            shapely.from_wkb([shape for shape, _ in batch]), [one for _, one in batch]
        )
        self._draw(shapes, [(line.kind, line.tier) for line in lines])
        roads = [at for at, line in enumerate(lines) if line.road]
        numbers = self.street_numbers
        self.roads.append(
            (
                np.rint(shapely.get_coordinates(shapes[roads])).astype(np.int32),
                shapely.get_num_points(shapes[roads]),
                np.array([lines[at].road for at in roads], ROAD),
                np.array([numbers.setdefault(lines[at].name, len(numbers)) for at in roads], np.int32),
            )
        )
        named = [
            at for at, line in enumerate(lines) if line.numbers or (line.name and line.kind not in _UNNAMED)
        ]
        self._name_lines(shapes[named], [lines[at] for at in named])

    def _name_lines(self, shapes: Array, lines: list[_Line]) -> None:
        middles = shapely.get_coordinates(
            shapely.line_interpolate_point(shapes, 0.5, normalized=True)
        ).tolist()
        rows = []
        for line, shape, middle, length in zip(
            lines, shapely.to_wkb(shapes), middles, shapely.length(shapes).tolist(), strict=True
        ):
            if line.name:
                kind = "river" if line.kind in ("river", "stream") else "street"
                self.lines.append(Named(kind, line.name, middle[0], middle[1], length))
                rows.append((line.name, False, line.kind, False, shape))
            for number in filter(None, map(str.strip, line.numbers.split(";"))):
                rows.append((number, True, line.kind, bool(line.road and line.road.is_one_way), shape))
        self._scratch.executemany("INSERT INTO lines VALUES (?, ?, ?, ?, ?)", rows)

    def _draw(self, shapes: Array, kinds: list[tuple[str, int]]) -> None:
        alike = defaultdict(list)
        for at, look in enumerate(kinds):
            alike[look].append(at)
        codes, levels = np.zeros(len(shapes), int), np.full(len(shapes), FINEST + 1)
        for (kind, tier), some in alike.items():
            if kind and not (tier == tags.TUNNEL and kind in ("stream", "path")):
                codes[some], levels[some] = tags.code_of(kind, tier), tags.FIRST_LEVEL[kind]
        self.cutter.draw(shapes, codes, levels)


def _name_in(own: Tags, key: str = "name") -> str:
    return " ".join(own.get(key, "").split())[:_LONGEST_NAME]


def _spots_of(own: Any) -> Iterator[_Address | Named]:
    if number := _name_in(own, "addr:housenumber"):
        postcode = own.get("addr:postcode", "").replace(" ", "")
        name = _name_in(own, "addr:street") or _name_in(own, "addr:place") or _name_in(own, "addr:city")
        yield _Address(name, number, int(postcode) if postcode.isdecimal() and len(postcode) < 9 else 0)
    if name := _name_in(own):
        if (place := own.get("place", "")) in tags.SETTLEMENTS:
            yield Named(place, name, 0, 0, tags.people_of(own))
        elif kind := tags.kind_in(tags.OBJECTS, own) or ("building" if "building" in own else ""):
            yield Named(kind, name, 0, 0)
