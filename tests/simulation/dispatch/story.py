"""Four vehicles, a few incidents, and what dispatchers and crews do, as plain values."""

from dataclasses import dataclass, replace

from tests.simulation import shrinking
from tests.simulation.shrinking import Value

VEHICLES = ("121", "151", "152", "705")
"""By the index of the call sign. Two share a station."""
URGENT, OTHERS = ("fire-house", "traffic-trapped"), ("technical-tree", "technical-door")

value = dataclass(frozen=True, repr=False)


@value
class Open(Value):
    incident: str
    subtype: str = "technical-tree"


@value
class Propose(Value):
    """The dispatcher sends what Kopis has ticked."""

    incident: str


@value
class Send(Value):
    vehicle: str
    incident: str


@value
class Redirect(Value):
    vehicle: str
    incident: str


@value
class Book(Value):
    vehicle: str
    incident: str


@value
class Release(Value):
    vehicle: str


@value
class Close(Value):
    incident: str


@value
class Merge(Value):
    twin: str
    kept: str


@value
class Service(Value):
    """Out of service, or back in it."""

    vehicle: str


@value
class Step(Value):
    """The crew does its next thing. Its report comes by tones, twice, by the API, or is lost."""

    vehicle: str
    report: str = "tones"


@value
class Check(Value):
    """A radio check, by a crew that is at its base and has no order."""

    vehicle: str


@value
class Replay(Value):
    """A tablet sends all its earlier reports again, each with its own time."""

    vehicle: str


@value
class Story(Value):
    events: list

    def smaller(self):
        for events in (*shrinking.fewer(self.events), *shrinking.plainer(self.events)):
            yield replace(self, events=events)
