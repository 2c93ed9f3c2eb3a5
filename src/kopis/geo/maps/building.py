"""From an OpenStreetMap file to the map's file."""

import io
import json
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import groupby
from pathlib import Path

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from kopis.geo.maps import naming, tags
from kopis.geo.maps.collecting import Collector
from kopis.geo.maps.file import FORMAT, SCHEMA, Facts
from kopis.geo.maps.mercator import Array, metres_in_a_unit, projected, unproject
from kopis.geo.maps.network import Network, key_of, network_of
from kopis.geo.maps.source import BadMap, Source
from kopis.geo.maps.tiles import FINEST
from kopis.words import Words

Progress = Callable[[float], None]

_NO_ROADS = Words(
    "The file has no roads. It may be cut off, or not of this region.",
    "V souboru nejsou žádné silnice. Možná je useknutý, nebo není z tohoto kraje.",
)
_FIRST_LEVEL_OF_LABEL = {
    "city": 5, "town": 7, "village": 9, "suburb": 11, "hamlet": 11, "quarter": 12, "neighbourhood": 13,
    "isolated_dwelling": 13, "hill": 12, "water": 13, "hospital": 13, "station": 13, "castle": 13,
}  # fmt: skip
_FIRST_LEVEL_OF_NUMBER = {"motorway": 6, "trunk": 8, "primary": 8, "secondary": 10, "tertiary": 13}
_FIRST_LEVEL_OF_MARK = {"exit": 11, "kilometre": 13}
_ROADSIDE_METRES = 60
_LINES_AT_ONCE = 20_000


def build(path: Path, target: Path, within: BaseGeometry | None, progress: Progress) -> Facts:
    """`within` is in WGS 84. The working files go beside the target."""
    with (
        tempfile.TemporaryDirectory(dir=target.parent) as folder,
        closing(_database(Path(folder, "scratch"))) as scratch,
        closing(_database(target)) as database,
    ):
        source = Source(path, Path(folder))
        progress(0.05)
        area = None if within is None else projected(within)
        found = Collector(scratch, area, lambda way: progress(0.2 + 0.5 * source.share_before(way)))
        source.read(found)
        found.finish()
        if not any(len(counts) for _points, counts, *_ in found.roads):
            raise BadMap(_NO_ROADS)
        database.executescript(SCHEMA)
        settlements = sorted(one for one in found.spots if one.kind in tags.SETTLEMENTS)
        towns = naming.Towns(settlements, found.borders)
        progress(0.7)
        outline, junctions, metres = _store_network(database, found, towns)
        progress(0.76)
        naming.store_houses(database, scratch, towns)
        naming.store_names(database, towns, found.spots, found.lines)
        progress(0.84)
        _store_marks(database, found, _label_lines(database, scratch, found))
        levels = _FIRST_LEVEL_OF_LABEL
        found.cutter.label_points(
            [(levels.get(one.kind, FINEST), *one[:4], int(one.size)) for one in found.spots]
        )
        progress(0.9)
        database.executemany("INSERT INTO tiles VALUES (?, ?)", found.cutter.joined())
        counts = {"junctions": junctions, "kilometres": round(metres / 1000), **found.counts}
        facts = Facts(FORMAT, source.generator, tags.KINDS, outline, counts)
        database.execute("INSERT INTO facts VALUES (?)", [json.dumps(facts._asdict())])
        database.commit()
    return facts


def _database(path: Path) -> sqlite3.Connection:
    """Neither file counts unless the whole build succeeds."""
    database = sqlite3.connect(path)
    database.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -100000")
    return database


def _store_network(
    database: sqlite3.Connection, found: Collector, towns: naming.Towns
) -> tuple[list[list[float]], int, float]:
    """Gives the map's outline in longitudes and latitudes, its junctions, and its metres of road."""
    points, counts, roads, streets = map(np.concatenate, zip(*found.roads, strict=True))
    found.roads.clear()
    network, ways = network_of(points, counts, roads, found.gates)
    for name, array in vars(network).items():
        np.save(stored := io.BytesIO(), array)
        database.execute("INSERT INTO arrays VALUES (?, ?)", [name, stored.getbuffer()])
    naming.store_crossings(database, towns, network, streets[ways], list(found.street_numbers))
    return _outline_of(network), network.junctions, float(network.metres.sum())


def _outline_of(network: Network) -> list[list[float]]:
    step = 2**13
    squares = np.unique(key_of(network.points // step))
    hull = shapely.MultiPoint(np.c_[squares >> 32, squares & 0xFFFFFFFF] * step + step // 2).convex_hull
    outline = shapely.get_coordinates(hull.buffer(2 * step).simplify(step / 2))
    return list(unproject(outline).round(5).tolist())


def _label_lines(
    database: sqlite3.Connection, scratch: sqlite3.Connection, found: Collector
) -> list[tuple[str, BaseGeometry]]:
    """Ways of one name or number are joined first, or a short one would stay unlabelled. Gives the roads."""
    roads = []
    for groups, shapes, of_group in _batches_of_lines(scratch):
        is_directed = np.array([is_one_way for *_, is_one_way in groups], bool)
        merged = np.asarray(shapely.multilinestrings(shapes, indices=of_group))
        for directed in (False, True):
            some = is_directed == directed
            merged[some] = shapely.line_merge(merged[some], directed=directed)
        lines, owners = shapely.get_parts(merged, return_index=True)
        labels, levels = [], []
        for line, (text, is_number, kind, is_one_way) in zip(
            lines, map(groups.__getitem__, owners), strict=True
        ):
            if is_number:
                labels.append(("motorway" if kind == "motorway" else "road", text))
                levels.append(_FIRST_LEVEL_OF_NUMBER[kind])
                roads.append((number := tags.road_number(text), line))
                database.execute("INSERT INTO roads VALUES (?, ?, ?)", [number, is_one_way, line.wkb])
            else:
                labels.append((kind if kind in ("river", "stream") else "street", text))
                levels.append(10 if kind == "river" else FINEST if kind in ("path", "stream") else 13)
        found.cutter.label_lines(lines, np.array(levels), labels)
    return roads


def _batches_of_lines(
    scratch: sqlite3.Connection,
) -> Iterator[tuple[list[tuple[str, bool, str, bool]], Array, list[int]]]:
    groups: list[tuple[str, bool, str, bool]] = []
    shapes: list[bytes] = []
    owners: list[int] = []
    scratch.execute("CREATE INDEX by_text ON lines (text, is_number, kind, is_one_way)")
    for group, rows in groupby(
        scratch.execute("SELECT * FROM lines ORDER BY 1, 2, 3, 4"), lambda row: row[:4]
    ):
        shapes += [row[4] for row in rows]
        owners += [len(groups)] * (len(shapes) - len(owners))
        groups.append(group)
        if len(shapes) >= _LINES_AT_ONCE:
            yield groups, shapely.from_wkb(shapes), owners
            groups, shapes, owners = [], [], []
    if groups:
        yield groups, shapely.from_wkb(shapes), owners


def _store_marks(
    database: sqlite3.Connection, found: Collector, roads: list[tuple[str, BaseGeometry]]
) -> None:
    tree, numbers, labels = shapely.STRtree([line for _, line in roads]), {number for number, _ in roads}, []
    for mark, x, y in found.marks:
        own = {mark.road}
        if mark.kind in ("kilometre", "exit") and mark.road not in numbers:
            near = tree.query_nearest(shapely.Point(x, y), _ROADSIDE_METRES / metres_in_a_unit(y))
            own = {roads[at][0] for at in near} or own
        database.executemany(
            "INSERT INTO marks VALUES (?, ?, ?, ?, ?, ?)", [(*mark[:3], one, x, y) for one in own]
        )
        text = {"hydrant": "", "exit": mark.code, "kilometre": f"km {mark.code}"}.get(mark.kind, mark.name)
        labels.append((_FIRST_LEVEL_OF_MARK.get(mark.kind, FINEST), mark.kind, text, x, y, 0))
    found.cutter.label_points(labels)
