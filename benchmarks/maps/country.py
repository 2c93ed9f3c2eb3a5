"""Makes up a country of Czechia's size, as an OpenStreetMap file.

Its land is a grid of squares, each with a town of streets, houses and addresses amid tracks and woods. Every
so many lines of the grid are main roads, and a few are motorways.
"""

import random
import tempfile
from pathlib import Path

import numpy as np
import osmium

WEST, SOUTH, WIDE, HIGH = 12.6, 48.9, 0.05, 0.0316  # a square is 3.5 km each way
COLUMNS, ROWS = 100, 63
_STREETS, _CITY_STREETS = 13, 60  # each way, in a town and in every hundredth
_BLOCK = np.array([0.00125, 0.0008])  # 90 m
_HOUSE = np.array([[0, 0], [1, 0], [1, 0.6], [0.5, 0.6], [0.5, 1], [0, 1]]) * [0.00016, 0.0001]
_PLOTS = np.array([[0.12, 0.1], [0.45, 0.1], [0.75, 0.12], [0.2, 0.75]])
_SYLLABLES = "bo bra ce da dra ho je ka ko la le lho mi mo ne no pa po ra ro se sla ta to va ve vo za ze zbo"

_OBJECTS = (
    "amenity=school",
    "amenity=fire_station",
    "amenity=place_of_worship",
    "highway=bus_stop",
    "natural=peak",
)


def name_of(number, ending):
    return "".join(_SYLLABLES.split()[number // 30**place % 30] for place in range(3)).capitalize() + ending


def town_of(column, row):
    return name_of(column * ROWS + row, "ice")


def street_of(column, row, number):
    """Many towns share a name, as in a real country."""
    return name_of((column * 7 + row * 13) % 40 * 150 + number, "ova")


def centre_of(column, row):
    jitter = random.Random(column * 1000 + row)
    return np.array(
        [WEST + (column + jitter.uniform(0.4, 0.6)) * WIDE, SOUTH + (row + jitter.uniform(0.4, 0.6)) * HIGH]
    )


class _Lines:
    """In OPL, the format that is quickest to write from Python."""

    def __init__(self, nodes, ways):
        self._nodes, self._ways, self._node_id, self._way_id = nodes, ways, 1, 0

    def nodes(self, points, tags=None):
        ids = range(self._node_id, self._node_id + len(points))
        self._node_id = ids.stop
        rows = zip(ids, points.tolist(), tags or [""] * len(ids), strict=True)
        self._nodes.writelines(f"n{id_} T{tag} x{x:.7f} y{y:.7f}\n" for id_, (x, y), tag in rows)
        return list(ids)

    def way(self, ids, tags):
        self._way_id += 1
        self._ways.write(f"w{self._way_id} T{tags} Nn{',n'.join(map(str, ids))}\n")

    def ring(self, points, tags):
        ids = self.nodes(points)
        self.way([*ids, ids[0]], tags)


def write(path, columns=COLUMNS, rows=ROWS):
    chance, gates = np.random.default_rng(1), {}
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        parts = [Path(folder, f"{name}.opl") for name in ("nodes", "ways")]
        with parts[0].open("w") as nodes, parts[1].open("w") as ways:
            lines = _Lines(nodes, ways)
            for column, row in np.ndindex(columns, rows):
                gates[column, row] = _town(lines, column, row, chance)
                _roads(lines, gates, column, row, chance)
            for row in range(5, rows, 20):
                _motorway(lines, gates, columns, row)
        with osmium.SimpleWriter(str(path)) as writer:
            for part in parts:
                osmium.apply(str(part), writer)


def _town(lines, column, row, chance):
    """Gives the junctions at which roads leave it: west, east, south and north."""
    is_city = (column % 10, row % 10) == (4, 4)
    count, centre = _CITY_STREETS if is_city else _STREETS, centre_of(column, row)
    block = _BLOCK * (0.5 if is_city else 1)
    grid = centre + (np.moveaxis(np.indices((count, count)), 0, -1) - count // 2) * block
    grid += chance.normal(0, 0.04, grid.shape) * block
    ids = np.array(lines.nodes(grid.reshape(-1, 2))).reshape(count, count)
    for number, street in enumerate((*ids.T, *ids)):
        kind = "tertiary" if number % count == count // 2 else "residential"
        one_way = ",oneway=yes" if number % 7 == 3 and kind == "residential" else ""
        for half in (street[: count // 2 + 1], street[count // 2 :]):
            lines.way(half, f"highway={kind},name={street_of(column, row, number)}{one_way}")
    plots = (grid[:-1, :-1, None] + _PLOTS * block).reshape(-1, 2)
    corners = lines.nodes((plots[:, None] + _HOUSE).reshape(-1, 2))
    for start in range(0, len(corners), len(_HOUSE)):
        lines.way([*corners[start : start + len(_HOUSE)], corners[start]], "building=house")
    homes = [at for at in range(len(plots)) if at % 4 < 3]
    postcode = 10_000 + column * ROWS + row
    address = "addr:street={},addr:housenumber={}/{},addr:postcode={}"
    streets = [street_of(column, row, number) for number in range(count)]
    lines.nodes(
        plots[homes] + _HOUSE[3] / 2,
        [
            address.format(
                streets[at // 4 % (count - 1)],
                at % 9000 + 1,
                at // 4 // (count - 1) * 3 + at % 4 + 1,
                postcode,
            )
            for at in homes
        ],
    )
    name = town_of(column, row)
    place = f"place={'city' if is_city else 'village'},name={name},population={count**2 * 8}"
    objects = [f"{tag},name={name_of(chance.integers(27_000), 'ka')}" for tag in _OBJECTS * 6]
    tags = [place, *objects, *["emergency=fire_hydrant"] * 10]
    lines.nodes(centre + np.r_[[[0, 0]], chance.normal(0, 3, (len(tags) - 1, 2))] * block, tags)
    lines.ring(_blob(centre, block * count * 0.7, 30, chance), "landuse=residential")
    for corner in ([-1, -1], [1, -1], [-1, 1], [1, 1]):
        middle = centre + np.multiply(corner, (WIDE, HIGH)) * 0.33
        lines.ring(_blob(middle, np.array([WIDE, HIGH]) * 0.16, 120, chance), "landuse=forest")
        start = (0 if corner[0] < 0 else -1, 0 if corner[1] < 0 else -1)
        lines.way([ids[start], *lines.nodes(_winding(grid[start], middle, 12, chance))], "highway=track")
    sides = ((0, count // 2), (-1, count // 2), (count // 2, 0), (count // 2, -1))
    return [(ids[side], grid[side]) for side in sides]


def _roads(lines, gates, column, row, chance):
    for neighbour, own, theirs, number in (
        ((column - 1, row), 0, 1, row),
        ((column, row - 1), 2, 3, column + 100),
    ):
        if neighbour in gates:
            (start, here), (end, there) = gates[column, row][own], gates[neighbour][theirs]
            kind = "primary" if number % 10 == 4 else "secondary" if number % 3 == 0 else "tertiary"
            lines.way(
                [start, *lines.nodes(_winding(here, there, 25, chance)), end],
                f"highway={kind},ref={number + 1}",
            )


def _motorway(lines, gates, columns, row):
    for direction, offset in ((1, 0), (-1, 0.0002)):
        points = np.c_[
            WEST + np.arange(columns * 7) / 7 * WIDE, np.full(columns * 7, SOUTH + row * HIGH + offset)
        ]
        posts = [f"highway=milestone,distance={at / 2}" for at in range(len(points))]
        ids = lines.nodes(points, posts)
        for start in range(0, len(ids) - 1, 7):
            lines.way(ids[start : start + 8][::direction], f"highway=motorway,ref=D{row}")
        for column in range(0, columns, 3):
            lines.way([ids[column * 7 + 3], gates[column, row][2][0]], "highway=motorway_link")


def _blob(centre, radii, count, chance):
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    reach = 1 + 0.15 * np.sin(3 * angles + chance.uniform(0, 6)) + chance.normal(0, 0.03, count)
    return centre + np.c_[np.cos(angles), np.sin(angles)] * reach[:, None] * radii


def _winding(start, end, count, chance):
    return np.linspace(start, end, count + 2)[1:-1] + chance.normal(0, 0.00015, (count, 2))
