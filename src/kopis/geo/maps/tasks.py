"""What a helper process does for a node. Run as a module, this is that process."""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from multiprocessing.connection import Connection
from pathlib import Path
from traceback import format_exc
from typing import Any

from shapely.geometry.base import BaseGeometry

from kopis.errors import KopisError
from kopis.geo.maps import arrivals, graph
from kopis.geo.maps.file import Facts, MapFile
from kopis.geo.maps.helper import Answer, HelperFailed
from kopis.geo.maps.mercator import Array, Position
from kopis.geo.maps.network import Network
from kopis.geo.maps.routing import Router, positions_along
from kopis.geo.maps.trips import Arrivals, Conditions, Station, Trip

_MOST_DRAWN = 3000


class Tasks:
    def __init__(self, progress: Callable[[float], None]) -> None:
        self._progress = progress

    def build(self, path: Path, target: Path, within: BaseGeometry | None) -> Facts:
        from kopis.geo.maps import building

        return building.build(path, target, within, self._progress)

    def prepare(self, path: Path, conditions: Conditions) -> None:
        _router(path, conditions).graph.arriving  # noqa: B018

    def trips(
        self, path: Path, conditions: Conditions, starts: Sequence[Position], end: Position, with_lines: bool
    ) -> list[Trip]:
        return _router(path, conditions).trips(starts, end, with_lines=with_lines)

    def roads_under(self, path: Path, shape: BaseGeometry, is_opening: bool) -> list[list[Position]]:
        """Those that a closure or an opening changes."""
        network = _network(path)[0]
        edges = graph.opened_by(network, shape) if is_opening else graph.block_of(network, shape).edges
        return list(map(positions_along, network.lines_of(edges[:_MOST_DRAWN]))) if len(edges) else []

    def arrivals(
        self,
        path: Path,
        conditions: Conditions,
        stations: Sequence[Station],
        area: BaseGeometry,
        homes: Array,
    ) -> Arrivals:
        return arrivals.arrivals(_router(path, conditions), stations, area, homes)


@lru_cache(1)
def _network(path: Path) -> tuple[Network, graph.Arcs, graph.Arcs]:
    _router.cache_clear()
    network = MapFile(path).network()
    return network, graph.Arcs(network, is_arriving=False), graph.Arcs(network, is_arriving=True)


@lru_cache(3)
def _router(path: Path, conditions: Conditions) -> Router:
    return Router(graph.Graph(*_network(path), conditions))


def serve(node: "Connection[Any, Any]") -> None:
    tasks = Tasks(lambda share: node.send((Answer.PROGRESS, share)))
    while True:
        name, arguments = node.recv()
        try:
            answer = Answer.RESULT, getattr(tasks, name)(*arguments)
        except KopisError as error:
            answer = Answer.ERROR, error
        except Exception:
            answer = Answer.ERROR, HelperFailed(format_exc())
        node.send(answer)


if __name__ == "__main__":
    with suppress(EOFError, ConnectionError):  # the node has gone
        serve(Connection(int(sys.argv[1])))
