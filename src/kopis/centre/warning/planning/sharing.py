"""Orders share a channel in turns: the n-th transmission of each leaves before the next of any."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from kopis.centre.core.models import Lane, Parcel
from kopis.centre.core.subjects import key_of
from kopis.centre.warning.models import Transmission, route_of
from kopis.centre.warning.planning.plan import Turn

_OF_TRANSMISSIONS = f"{Transmission._meta.label_lower}:"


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

    def places(self, turns: Iterable[Turn], lane: Lane, after: Collection[int] = ()) -> Iterator[Place]:
        """`after` are transmissions that must go first, in whichever lane they are."""
        following: dict[tuple[str, int], int] = {}
        for turn in turns:
            route, own = route_of(turn.region, turn.carrier.layer), _lane_of(turn, lane)
            if (route, own) not in following:
                rivals = {key: place.turn for key, place in self._waiting[route].items() if place.lane == own}
                ahead = [number + 1 for key, number in rivals.items() if key in after]
                following[route, own] = max(ahead, default=min(rivals.values(), default=0))
            yield Place(own, following[route, own])
            following[route, own] += 1

    def arrivals(self, turns: list[Turn], lane: Lane) -> list[float]:
        """In how many seconds each turn will have left, if nothing more is ordered."""
        waiting = Transmission.objects.filter(state=Transmission.State.QUEUED)
        seconds = dict(waiting.values_list("pk", "air_time")) if any(self._waiting.values()) else {}
        lines: dict[str, list[tuple[Place, int, float]]] = defaultdict(list)
        for route, places in self._waiting.items():
            lines[route] = [(place, -1, seconds.get(key, 0)) for key, place in places.items()]
        # Whatever its lane, one transmission may be on the air.
        clocks = {route: max((each for *_, each in line), default=0.0) for route, line in lines.items()}
        for number, (turn, place) in enumerate(zip(turns, self.places(turns, lane), strict=True)):
            lines[route_of(turn.region, turn.carrier.layer)].append((place, number, turn.seconds))
        arrivals = [0.0] * len(turns)
        for route, line in lines.items():
            clock = clocks.get(route, 0.0)
            for _place, number, each in sorted(line):
                clock += each
                if number >= 0:
                    arrivals[number] = clock
        return arrivals


def queue_for(turns: Iterable[Turn]) -> Queue:
    return Queue({route_of(turn.region, turn.carrier.layer) for turn in turns})


def _lane_of(turn: Turn, lane: Lane) -> Lane:
    """The repeats of a STOP on layer 2 take turns with first calls, and any others wait for them."""
    if not turn.is_repeat:
        return lane
    return Lane.WARNING if turn.delay else Lane.ROUTINE
