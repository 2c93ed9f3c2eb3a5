"""Reading an OpenStreetMap file, in whatever order it is."""

from bisect import bisect
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import osmium
from osmium.filter import KeyFilter, TagFilter
from osmium.io import File, Reader
from osmium.osm import NODE, RELATION, WAY

from kopis.errors import KopisError
from kopis.geo.maps import tags
from kopis.words import Words

_UNREADABLE = Words(
    "The file is cut off, damaged, or not OpenStreetMap data in .osm.pbf, .osm or .osm.gz ({cause}).",
    "Soubor je useknutý, poškozený, nebo to nejsou data OpenStreetMap v .osm.pbf, .osm či .osm.gz ({cause}).",
)
_CHANGES = Words(
    "The file holds changes or history. Kopis needs an extract.",
    "Soubor obsahuje změny nebo historii. Kopis potřebuje výřez mapy.",
)
_NOTED_EVERY = 1000


class BadMap(KopisError):
    """The file gives no map."""


class Source:
    """Nodes and ways are read apart, so only the ways need sorting. `scratch` takes its working files."""

    def __init__(self, path: Path, scratch: Path) -> None:
        with path.open("rb") as file:
            start = file.read(32)
        form = "pbf" if b"OSMHeader" in start else "osm.gz" if start.startswith(b"\x1f\x8b") else "osm"
        self._file = self._ways = File(str(path.absolute()), form)
        self._scratch = scratch
        self._milestones: list[int] = []
        with _refusing():
            header = osmium.FileProcessor(self._file).header
            if header.has_multiple_object_versions:
                raise BadMap(_CHANGES)
            self.generator = header.get("generator")
            if not self._count_ways():
                self._sort_ways()

    def read(self, handler: object) -> None:
        """Calls its `node`, and then its `way` and `area`, for those that have a tag of interest."""
        index = osmium.index.create_map(f"sparse_file_array,{self._scratch / 'nodes'}")
        locations, areas = osmium.NodeLocationsForWays(index), osmium.area.AreaManager()
        locations.ignore_errors()
        of_areas = KeyFilter(*tags.AREA_KEYS)
        is_area = TagFilter(("type", "multipolygon"), ("admin_level", "8"))
        with _refusing():
            with Reader(self._file, NODE) as nodes:
                osmium.apply(nodes, locations, KeyFilter(*tags.NODE_KEYS), handler)
            with Reader(self._file, RELATION) as relations:
                osmium.apply(relations, of_areas, is_area, areas.first_pass_handler())
            with Reader(self._ways, WAY) as ways:
                assembling = areas.second_pass_handler(of_areas, handler)
                osmium.apply(ways, locations, assembling, KeyFilter(*tags.LINE_KEYS), handler)

    def share_before(self, way_id: int) -> float:
        return bisect(self._milestones, way_id) / max(len(self._milestones), 1)

    def _count_ways(self) -> bool:
        """Whether they are in order. A damaged file fails here, before any long work."""
        last, is_sorted = 0, True
        for count, way in enumerate(osmium.FileProcessor(self._file, WAY)):
            is_sorted, last = is_sorted and way.id > last, way.id
            if not count % _NOTED_EVERY:
                self._milestones.append(last)
        self._milestones.sort()
        return is_sorted

    def _sort_ways(self) -> None:
        """In memory."""
        unsorted, ordered = (str(self._scratch / name) for name in ("unsorted.osm.pbf", "ways.osm.pbf"))
        with Reader(self._file, WAY) as ways, osmium.SimpleWriter(unsorted) as writer:
            osmium.apply(ways, writer)
        (merger := osmium.MergeInputReader()).add_file(unsorted)
        with osmium.SimpleWriter(ordered) as writer:
            merger.apply(writer)
        self._ways = File(ordered)


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise BadMap(_UNREADABLE.fill(cause=error)) from error
