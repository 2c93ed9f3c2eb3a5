"""Three regions and what happens in them, as plain values."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from tests.simulation import shrinking
from tests.simulation.shrinking import Value


class Town(NamedTuple):
    region: str
    latitude: float
    longitude: float


TOWNS = {
    "Telč": Town("CZ063", 49.1842, 15.4528),
    "Jihlava": Town("CZ063", 49.3961, 15.5912),
    "Znojmo": Town("CZ064", 48.8555, 16.0488),
    "Tábor": Town("CZ031", 49.4144, 14.6578),
}
TWO_TOWNS = "Kamenice"
"""One is in Vysočina, and one is not."""
DISPATCHERS = {"vera": "CZ063", "vit": "CZ063", "jana": "CZ064", "cyril": "CZ031"}
SERVICES = ("fire", "ambulance", "police")

value = dataclass(frozen=True, repr=False)


@value
class Phone(Value):
    """The network locates it in so many seconds, or never. The register knows its `home` as words alone."""

    name: str
    town: str = "Telč"
    network: float | None = 0.5
    home: str = ""
    has_one_reference: bool = False


@value
class Text(Value):
    """A letter a part: it comes (o), comes twice (t), comes a minute late (d), or is lost (x)."""

    phone: str
    parts: str = "o"
    is_reversed: bool = False


@value
class Aml(Value):
    phone: str
    metres: int = 8


@value
class Ring(Value):
    """The telephone system has few lines, and names a call after its line."""

    phone: str
    line: int = 1


@value
class HangUp(Value):
    phone: str


@value
class Detector(Value):
    town: str
    words: str = "Požární poplach"


@value
class Operator(Value):
    """What it does with replies from now on: delivers, delays, refuses, fails, or loses without a receipt."""

    manner: str


@value
class Endpoint(Value):
    service: str
    is_up: bool = False


@value
class Act(Value):
    """What a dispatcher does, on the incident that is on their screen."""

    who: str


class Come(Act):
    """Or end a pause."""


class Pause(Act):
    pass


class Vanish(Act):
    pass


class Take(Act):
    """The next work in their queue. A call is answered on the telephone."""


class Reply(Act):
    pass


class Type(Act):
    """Words into the form, without saving."""


@value
class Save(Act):
    """`town` is picked from the search, but `TWO_TOWNS` is only typed. `services` are first letters."""

    town: str = ""
    services: str = "f"


@value
class HandOver(Act):
    to: str


class Move(Act):
    """The caller, to the first related incident."""


class Finish(Act):
    """End the conversation, or free the desk."""


@value
class Close(Act):
    outcome: str = "emergency"


class Reopen(Act):
    pass


class Blacklist(Act):
    """Have a supervisor refuse the caller's texts."""


class Acknowledge(Act):
    """Every alarm that they see."""


@value
class Wait(Value):
    pass


@dataclass(frozen=True, repr=False)
class Story:
    """Each event comes with the seconds that pass before it. `endpoints` are services' first letters."""

    phones: list
    events: list
    endpoints: str = "ap"

    def __repr__(self):
        events = "".join(f"        {event!r},\n" for event in self.events)
        endpoints = f"    endpoints={self.endpoints!r},\n" if self.endpoints != "ap" else ""
        return f"Story(\n    {self.phones!r},\n    [\n{events}    ],\n{endpoints})"

    def smaller(self):
        yield from (replace(self, events=each) for each in shrinking.fewer(self.events))
        used = {getattr(event, "phone", None) for _pause, event in self.events}
        if len(phones := [phone for phone in self.phones if phone.name in used]) < len(self.phones):
            yield replace(self, phones=phones)
        for place, phone in enumerate(self.phones):
            for plain in phone.plainer():
                yield replace(self, phones=shrinking.replaced(self.phones, place, plain))
        yield from (replace(self, events=each) for each in shrinking.plainer(self.events))
        if self.endpoints != "ap":
            yield replace(self, endpoints="ap")
