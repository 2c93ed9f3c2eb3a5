"""Orders share a channel in turns: the n-th transmission of each leaves before the next of any."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from kopis.centre.core.subjects import key_of, prefix_of
from kopis.centre.runtime.models import Lane, Parcel
from kopis.centre.warning.models import Transmission, route_of
from kopis.centre.warning.planning.plan import Batch

_OF_TRANSMISSIONS = prefix_of(Transmission)


class Place(NamedTuple):
    """In the order in which the outbox takes parcels."""

    lane: int
    turn: int


class Queue:
    """What waits for these routes now."""

    def __init__(self, routes: Collection[str]) -> None:
        parcels = Parcel.objects.filter(route__in=routes, subject__startswith=_OF_TRANSMISSIONS)
        self._waiting: dict[str, dict[int, Place]] = defaultdict(dict)
        for route, lane, turn, subject in parcels.values_list("route", "lane", "turn", "subject"):
            self._waiting[route][key_of(subject)] = Place(lane, turn)

    def places(self, batches: Iterable[Batch], lane: Lane, after: Collection[int] = ()) -> Iterator[Place]:
        """`after` are transmissions that must go first, in whichever lane they are."""
        following: dict[tuple[str, int], int] = {}
        for batch in batches:
            route, own = route_of(batch.region, batch.carrier.layer), _lane_of(batch, lane)
            if (route, own) not in following:
                rivals = {key: place.turn for key, place in self._waiting[route].items() if place.lane == own}
                ahead = [number + 1 for key, number in rivals.items() if key in after]
                following[route, own] = max(ahead, default=min(rivals.values(), default=0))
            yield Place(own, following[route, own])
            following[route, own] += 1

    def arrivals(self, batches: list[Batch], lane: Lane) -> list[float]:
        """In how many seconds each batch will have left, if nothing more is ordered."""
        waiting = Transmission.objects.filter(state=Transmission.State.QUEUED)
        seconds = dict(waiting.values_list("pk", "air_time")) if any(self._waiting.values()) else {}
        lines: dict[str, list[tuple[Place, int, float]]] = defaultdict(list)
        for route, places in self._waiting.items():
            lines[route] = [(place, -1, seconds.get(key, 0)) for key, place in places.items()]
        # Whatever its lane, one transmission may be on the air.
        clocks = {route: max((each for *_, each in line), default=0.0) for route, line in lines.items()}
        for number, (batch, place) in enumerate(zip(batches, self.places(batches, lane), strict=True)):
            lines[route_of(batch.region, batch.carrier.layer)].append((place, number, batch.seconds))
        arrivals = [0.0] * len(batches)
        for route, line in lines.items():
            clock = clocks.get(route, 0.0)
            for _place, number, each in sorted(line):
                clock += each
                if number >= 0:
                    arrivals[number] = clock
        return arrivals


def queue_for(batches: Iterable[Batch]) -> Queue:
    return Queue({route_of(batch.region, batch.carrier.layer) for batch in batches})


def _lane_of(batch: Batch, lane: Lane) -> Lane:
    """The repeats of a STOP on layer 2 take turns with first calls, and any others wait for them."""
    if not batch.is_repeat:
        return lane
    return Lane.WARNING if batch.delay else Lane.ROUTINE
