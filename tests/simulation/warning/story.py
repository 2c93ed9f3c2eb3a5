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
