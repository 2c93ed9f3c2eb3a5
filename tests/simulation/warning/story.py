"""A network and what happens to it, as plain values. `repr` of a story is the Python that replays it."""

from dataclasses import dataclass, replace

from tests.simulation import shrinking

WORDS = {
    "flood": "signal:general-warning gong:opening message:flood-wave gong:closing",
    "general": "signal:general-warning gong:opening message:general-warning gong:closing",
    "chemical": "signal:general-warning gong:opening message:chemical-accident gong:closing",
    "signal+17": "signal:general-warning gong:opening message:regional-17 gong:closing",
    "message 17": "gong:opening message:regional-17 gong:closing",
    "message 8": "gong:opening message:regional-8 gong:closing",
    "voice": "gong:opening live:centre-voice",
    "signal+voice": "signal:general-warning gong:opening live:centre-voice",
    "radio": "gong:opening live:radio",
    "signal+radio": "signal:general-warning gong:opening live:radio",
    "fire": "signal:fire-alarm gong:opening message:fire-alarm gong:closing",
    "end": "gong:opening message:end-of-warning gong:closing",
    "siren test": "signal:test-tone gong:opening message:siren-test gong:closing",
    "notice": "gong:opening message:test-notice gong:closing",
    "silent test": "test",
    "text": "",
}
CROWD = "*"
"""Among the names of sites: devices on layer 1 that only take air time, and that no rule watches."""


class Value(shrinking.Value):
    def plainer(self):
        yield from super().plainer()
        if len(sites := getattr(self, "sites", "")) > 1:
            yield from (replace(self, sites=sites.replace(name, "")) for name in sites)


value = dataclass(frozen=True, repr=False)


@value
class Site(Value):
    name: str
    kind: str = "electronic"
    edition: int = 2025
    layers: str = "12"
    town: int = 0  # the last of four is in another region
    old_device: bool = False  # one of 2008, behind a newer controller
    mode: int = 1
    blocking: int = 180
    reports: bool = True
    lists: bool = False
    prefers_layer2: bool = False

    def plainer(self):
        return (
            site
            for site in super().plainer()
            if (site.layers == "1" if site.edition == 2008 else site.blocking) and site.kind != "sensor"
        )


@value
class Send(Value):
    name: str
    what: str
    sites: str
    text: str = ""
    follows: str = ""
    waits: bool = False
    approved: bool = True


@value
class Approve(Value):
    order: str


@value
class Stop(Value):
    order: str


@value
class StopAt(Value):
    sites: str


@value
class End(Value):
    order: str


@value
class SendAgain(Value):
    order: str


@value
class Speak(Value):
    order: str


@value
class Finish(Value):
    order: str


@value
class CallOut(Value):
    site: str


@value
class Release(Value):
    site: str


@value
class PlanTest(Value):
    kind: str


@value
class Button(Value):
    site: str


@value
class Move(Value):
    """An import puts it into the other region. Nobody touches its controller."""

    site: str


@value
class Deafen(Value):
    sites: str
    layers: str
    seconds: float


@value
class Mute(Value):
    """Their answers are lost."""

    sites: str
    seconds: float


@value
class Break(Value):
    site: str
    fault: str
    seconds: float


@value
class Blackout(Value):
    seconds: float


@value
class KillMaster(Value):
    layer: int
    seconds: float


@value
class RestartCentre(Value):
    seconds: float


@value
class RestartController(Value):
    site: str


@dataclass(frozen=True, repr=False)
class Story:
    """Each event comes with the seconds that pass before it."""

    sites: list
    events: list
    crowd: int = 0
    crowd_reads_lists: bool = False

    def __repr__(self):
        events = "".join(f"        {event!r},\n" for event in self.events)
        crowd = f"    crowd={self.crowd},\n" if self.crowd else ""
        crowd += "    crowd_reads_lists=True,\n" if self.crowd_reads_lists else ""
        return f"Story(\n    {self.sites!r},\n    [\n{events}    ],\n{crowd})"

    def smaller(self):
        events, sites = self.events, self.sites
        if self.crowd:
            yield replace(self, crowd=0, crowd_reads_lists=False)
        yield from (replace(self, events=each) for each in shrinking.fewer(events))
        for site in sites:
            yield replace(self, sites=[other for other in sites if other is not site])
        for place, site in enumerate(sites):
            yield from (replace(self, sites=shrinking.replaced(sites, place, one)) for one in site.plainer())
        yield from (replace(self, events=each) for each in shrinking.plainer(events))
