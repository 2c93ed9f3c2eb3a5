"""Cuts shapes and labels into tiles, once, so that serving a tile is reading a row.

A tile is gzipped. It holds the length of its labels as four bytes, the labels as JSON, and then pairs of
16-bit numbers, little-endian: -32768 and a kind's code begin a path, whose points follow as differences.
"""

import gzip
import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
import shapely
from shapely import GeometryType

from kopis.geo.maps.mercator import WORLD, Array, squares_under

COARSEST, FINEST = 5, 14
EXTENT = 8192
_PIXEL = 16  # a tile is drawn about 512 pixels wide
_MARGIN = 10 * _PIXEL
_SMALLEST_AREA, _SHORTEST_LABELLED = 3 * _PIXEL**2, 20 * _PIXEL
_NEW_PATH = -32768


def key_of(level: int, x: Any, y: Any) -> Any:
    return level << 28 | x << 14 | y


def unit_of(level: int) -> int:
    return WORLD // EXTENT >> level


class Cutter:
    """Keeps the pieces in the table `pieces`, until `joined` makes tiles of them."""

    def __init__(self, scratch: sqlite3.Connection) -> None:
        self._scratch = scratch
        scratch.execute("CREATE TABLE pieces (tile INTEGER, paths BLOB, labels TEXT)")

    def draw(self, shapes: Array, codes: Array, first_levels: Array) -> None:
        """All areas, or all lines."""
        areas = shapely.area(shapes)
        for level in range(COARSEST, FINEST + 1):
            is_seen = (areas == 0) | (areas >= _SMALLEST_AREA * unit_of(level) ** 2) | (level == FINEST)
            shown = is_seen & (first_levels <= level)
            rows = paths(shapes[shown], codes[shown], level)
            self._scratch.executemany("INSERT INTO pieces VALUES (?, ?, '')", rows)

    def label_points(self, labels: Sequence[tuple[int, str, str, float, float, int]]) -> None:
        """Each is its first level, kind, text, x, y and rank."""
        by_tile = defaultdict(list)
        for first_level, kind, text, x, y, rank in labels:
            for level in range(first_level, FINEST + 1):
                unit = unit_of(level)
                (column, across), (line, down) = (
                    divmod(int(x) // unit, EXTENT),
                    divmod(int(y) // unit, EXTENT),
                )
                by_tile[key_of(level, column, line)].append([kind, text, rank, across, down])
        self._store(by_tile)

    def label_lines(self, lines: Array, first_levels: Array, labels: Sequence[tuple[str, str]]) -> None:
        by_tile, lengths = defaultdict(list), shapely.length(lines)
        for level in range(COARSEST, FINEST + 1):
            is_long = (lengths >= _SHORTEST_LABELLED * unit_of(level)) | (level == FINEST)
            shown = np.flatnonzero((first_levels <= level) & is_long)
            owners, keys, points, starts = _cut(lines[shown], level, _PIXEL / (4 if level == FINEST else 1))
            flat, edges = points.ravel().tolist(), [*(2 * starts).tolist(), 2 * len(points)]
            for at, (owner, key) in enumerate(zip(shown[owners].tolist(), keys.tolist(), strict=True)):
                by_tile[key].append([*labels[owner], 0, *flat[edges[at] : edges[at + 1]]])
        self._store(by_tile)

    def joined(self) -> Iterator[tuple[int, bytes]]:
        self._scratch.execute("CREATE INDEX by_tile ON pieces (tile)")
        rows = self._scratch.execute("SELECT * FROM pieces ORDER BY tile")
        for key, pieces in groupby(rows, itemgetter(0)):
            _keys, drawn, labelled = zip(*pieces, strict=True)
            labels = f"[{','.join(filter(None, labelled))}]".encode()
            labels += b" " * (len(labels) % 2)
            yield (
                key,
                gzip.compress(b"".join([len(labels).to_bytes(4, "little"), labels, *drawn]), 5, mtime=0),
            )

    def _store(self, by_tile: dict[int, list[list[Any]]]) -> None:
        encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
        rows = ((key, encode(labels)[1:-1]) for key, labels in by_tile.items())
        self._scratch.executemany("INSERT INTO pieces VALUES (?, x'', ?)", rows)


def paths(shapes: Array, codes: Array, level: int) -> Iterator[tuple[int, bytes]]:
    """By the key of each tile that they touch."""
    owners, keys, points, starts = _cut(shapes, level, 0 if level == FINEST else 0.4 * _PIXEL)
    steps = np.diff(points, axis=0, prepend=points[:1])
    steps[starts] = points[starts]
    heads = np.c_[np.full(len(starts), _NEW_PATH), codes[owners]]
    stream = np.insert(steps, starts, heads, axis=0).astype("<i2")
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    edges = [*(starts[firsts] + firsts).tolist(), len(stream)]
    for at, key in enumerate(keys[firsts].tolist()):
        yield key, stream[edges[at] : edges[at + 1]].tobytes()


def _cut(shapes: Array, level: int, tolerance: float) -> tuple[Array, Array, Array, Array]:
    """Each path's shape and tile, in the order of the tiles; all their points; and where each path starts."""
    unit = unit_of(level)
    size, margin = EXTENT * unit, _MARGIN * unit
    is_area = bool(len(shapes)) and shapely.get_dimensions(shapes[0]) == 2
    if tolerance:
        shapes = shapely.simplify(shapes, tolerance * unit, preserve_topology=False)
    left = np.flatnonzero(~shapely.is_empty(shapes))
    bounds = shapely.bounds(shapes[left])
    rows, columns, lines = squares_under(bounds, size, margin)
    order = np.argsort(key_of(level, columns, lines), kind="stable")
    rows, corners = rows[order], np.c_[columns, lines][order] * size
    pieces = shapes[left[rows]]
    # A smaller one goes whole into each of its tiles, and its numbers still fit.
    large = np.flatnonzero((bounds[:, 2:] - bounds[:, :2]).max(axis=1, initial=0)[rows] > size / 2)
    frames = shapely.box(*(corners[large] - margin).T, *(corners[large] + size + margin).T)
    pieces[large] = shapely.intersection(pieces[large], frames)
    parts, of_piece = shapely.get_parts(pieces, return_index=True)
    is_wanted = shapely.get_type_id(parts) == (GeometryType.POLYGON if is_area else GeometryType.LINESTRING)
    parts, of_piece = parts[is_wanted], of_piece[is_wanted]
    if is_area:  # holes run the other way round, so that a canvas leaves them open
        parts, of_part = shapely.get_rings(shapely.orient_polygons(parts), return_index=True)
        of_piece = of_piece[of_part]
    exact, of_path = shapely.get_coordinates(parts, return_index=True)
    step = 1 if level == FINEST else 4
    points = np.rint((exact - corners[of_piece[of_path]]) / (unit * step)).astype(np.int32) * step
    is_new = (np.diff(of_path, prepend=-1) != 0) | np.diff(points, axis=0, prepend=points[:1]).any(axis=1)
    is_kept = np.bincount(of_path[is_new], minlength=len(parts)) >= (4 if is_area else 2)
    points, of_path = points[is_new & is_kept[of_path]], of_path[is_new & is_kept[of_path]]
    of_piece = of_piece[is_kept]
    keys = key_of(level, *(corners[of_piece] // size).T)
    return left[rows[of_piece]], keys, points, np.flatnonzero(np.diff(of_path, prepend=-1))
