"""Three callers, two dispatchers and the ambulance, and all that can befall their calls, as plain values."""

from dataclasses import dataclass, replace

from tests.simulation import shrinking
from tests.simulation.shrinking import Value

CALLERS = ("+420601000001", "+420601000002", "+420601000003")
DESKS = ("anna", "boris")
AMBULANCE = "+420950000155"
BUTTONS = ("hold", "resume", "hang-up", "leave", "uninvite", "merge", "merge-and-leave", "abuse", "mute")

value = dataclass(frozen=True, repr=False)


@value
class Ring(Value):
    number: str


@value
class HangUp(Value):
    """The far end's. With `is_lost`, the centre never hears of it."""

    number: str
    is_lost: bool = False


@value
class Take(Value):
    """An invitation, else the first call or call-back that can be taken."""

    desk: str


@value
class Press(Value):
    desk: str
    button: str


@value
class Bring(Value):
    """The colleague, or the ambulance, which answers after so many seconds, or with None is busy."""

    desk: str
    purpose: str
    is_colleague: bool = False
    after: float | None = 2


@value
class CallBack(Value):
    desk: str


@value
class Headset(Value):
    desk: str
    works: bool


@value
class NodeDies(Value):
    seconds: float = 1


@value
class EngineDies(Value):
    pass


@value
class Story(Value):
    events: list

    def smaller(self):
        for events in (*shrinking.fewer(self.events), *shrinking.plainer(self.events)):
            yield replace(self, events=events)
