"""A real controller with its simulated device, and the truth of what the device did."""

import re
from dataclasses import dataclass, field
from functools import cache

from kopis.field.controller import Controller, Keep, Memory, SetRelay, Settings, ToCentre, ToDevice
from kopis.field.controller.memory import Counters
from kopis.field.devices import AddressSystem, ElectronicSiren, Fault, SensorStation, TextPanel
from kopis.protocols.jsvv import Edition, Layer, Signal, Source
from kopis.protocols.jsvv.service import (
    Addresses,
    Compatibility,
    Configuration,
    DeviceKind,
    Event,
    KeyPair,
    Keys,
    Layer1Blocking,
    Layer1Settings,
    Reports,
)
from tests.simulation.clock import EPOCH, NEVER

KEYS = Keys(KeyPair(b"a" * 32, b"b" * 32), KeyPair(b"c" * 32, b"d" * 32))
# The region, the municipality and the position. Both regions use the same shared addresses.
TOWNS = [
    ("CZ063", "588024", 49.18, 15.45),
    ("CZ063", "588032", 49.29, 15.48),
    ("CZ063", "586846", 49.40, 15.59),
    ("CZ064", "582786", 49.19, 16.60),
]
POCSAG_REGION, DMR_REGION = 1900, 90

_DEVICES = {
    "electronic": ElectronicSiren,
    "address-system": AddressSystem,
    "panel": TextPanel,
    "sensor": SensorStation,
}
# The seconds of each pulse and pause of a motor (5.2.6, 5.8.4).
_RHYTHMS = {
    "test": (2,),
    "signal:general-warning": (7, *(3, 4) * 19),
    "signal:fire-alarm": (25, 10, 25),
    "signal:test-tone": (140,),
}
_HEARD = re.compile(r"Order (.*): heard on layer")


@dataclass
class Play:
    """One order as a device carried it out. A motor that is cut short leaves several `readings` open."""

    readings: list
    start: float
    is_local: bool = False
    end: float = NEVER
    is_whole: bool = False
    is_audible: bool = True
    pulses: list = field(default_factory=list)

    def __str__(self):
        return f"{' or '.join(self.readings)} from {self.start:.1f} to {self.end:.1f}"


class Post:
    """`heard` has the time and the words of each order that reached the controller."""

    def __init__(self, site, number, loop, transmit):
        self.site, self.name, self.number = site, site.name, number
        self.region, self.municipality, latitude, longitude = TOWNS[site.town]
        self.position = latitude, longitude + 0.06 * (number - 3)  # too far apart for CAP to join them
        self.pocsag = (1000 + number, POCSAG_REGION, 1910 + site.town // 2, 1920 + site.town)
        self.dmr = (number, 80 + site.town // 2, DMR_REGION, 70 + site.town)
        self.plays, self.heard, self.restarts, self.buttons = [], [], [], []
        self.deaf_until, self.mute_until = {1: 0, 2: 0}, 0
        self.is_troubled = self.is_broken = self.has_moved = False
        self.has_mains = True
        self._loop, self._transmit = loop, transmit
        self._counters, self._run, self._timer, self._is_closed = Counters(), None, None, False
        self._edition = Edition(site.edition)
        self.is_old = site.old_device or site.edition == 2008
        self.device = None
        if site.kind != "rotary":
            own = {} if site.kind == "sensor" or self.is_old else {"blocking_time": site.blocking}
            self.device = _DEVICES[site.kind](edition=Edition.Y2008 if self.is_old else self._edition, **own)
        self._start()

    @property
    def is_at_rest(self):
        return not self.plays or self.plays[-1].end + 20 < self._loop.time()

    def hear_page(self, page):
        if "1" in self.site.layers and self._loop.time() >= self.deaf_until[1]:
            self._step(lambda now: self.controller.hear_page(page, now))

    def hear_message(self, message):
        if "2" in self.site.layers and self._loop.time() >= self.deaf_until[2]:
            self._step(lambda now: self.controller.hear_message(message.data, now))

    def press_button(self):
        self.buttons.append(self._loop.time())
        if not self.device:
            self._step(lambda now: self.controller.press_button(Signal.FIRE_ALARM, now))
        elif self.site.kind != "sensor" and Fault.INTERNAL not in self.device.faults:
            self._step(lambda now: self.device.press_button(now) and [])

    def set_fault(self, fault, present):
        if fault is Fault.MAINS_FAILURE:
            self.has_mains = not present
        if self.device:
            self._step(lambda now: self.device.set_fault(fault, present, now) or [])

    def restart(self):
        self.restarts.append(self._loop.time())
        self._switch(False)
        self._start()

    def _start(self):
        site = self.site
        configuration = Configuration(
            DeviceKind[site.kind.upper().replace("-", "_")],
            blocking_time=site.blocking,
            reports=Reports.ALL if site.reports else Reports.NONE,
            protocol=Layer.FIRST if self.is_old else Layer.SECOND,
            compatibility=Compatibility(site.mode),
        )
        blocking = Layer1Blocking.WHILE_LAYER2_IS_UP if site.prefers_layer2 else Layer1Blocking.NEVER
        settings = Settings(
            Layer1Settings(int(self.region[-2:]), self.pocsag, blocking),
            Addresses(*self.dmr[:3], self.dmr[3:]) if "2" in site.layers else Addresses(),
            configuration,
            KEYS,
        )
        self.controller = Controller(Memory(settings, self._counters), self._now(), self._edition)
        self._step(self.controller.tick)

    def _now(self):
        return EPOCH + self._loop.time()

    def _step(self, happening):
        now = self._now()
        self._follow(happening(now), now)
        due = self.controller.next_deadline()
        if self.device:
            due = min(due, self.device.next_deadline() or due)
        if self._timer:
            self._timer.cancel()
        self._timer = self._loop.call_at(due - EPOCH + 1e-5, self._step, self._tick)
        self._watch()

    def _tick(self, now):
        if self.device and now >= (self.device.next_deadline() or now + 1):
            self._feed(b"", now)
        return self.controller.tick(now)

    def _follow(self, effects, now):
        written = b""
        for effect in effects:
            match effect:
                case ToDevice(data):
                    written += data
                case SetRelay(closed):
                    self._switch(closed)
                case ToCentre(message) if self._loop.time() >= self.mute_until:
                    self._transmit(self, message)
                case Keep(Counters() as counters):
                    self._counters = counters
                case Keep(Event(text=text)) if found := _HEARD.match(text):
                    self.heard.append((self._loop.time(), found[1]))
                case Keep(Event(text=text)) if text.endswith(": passed") and self._is_closed:
                    if self.plays[-1].start < self._loop.time():  # a signal takes over from a silent test
                        self._switch(False)
                        self._switch(True)
        if written:
            self._feed(written, now)

    def _feed(self, data, now):
        reply = self.device.feed(data, now)
        self._watch()
        if reply:
            self._follow(self.controller.hear_device(reply, now), now)

    def _watch(self):
        if (run := getattr(self.device, "_run", None)) is not self._run:
            now = self._loop.time()
            if self._run:
                self.plays[-1].end = now
                self.plays[-1].is_whole = self._run.times[-1] <= EPOCH + now + 0.01
            if run:
                self.plays.append(
                    Play([str(run.order)], now, run.source is not Source.JSVV, is_audible=False)
                )
            self._run = run
        if run and (self.site.kind == "panel" or Fault.AUDIO_PATH not in self.device.faults):
            self.plays[-1].is_audible = True

    def _switch(self, closed):
        """A listener tells a motor's signals apart by their rhythm."""
        now, last = self._loop.time(), self.plays[-1] if self.plays else None
        if closed == self._is_closed:
            return
        self._is_closed = closed
        if not closed:
            last.pulses.append(now - last.start)
            last.end = now
            fitting = [each for each in last.readings if _fits(each, last.pulses)]
            whole = [each for each in fitting if len(last.pulses) == len(_RHYTHMS[each])]
            last.is_whole = any(abs(_edges(each)[-1] - last.pulses[-1]) < 0.01 for each in whole)
            last.readings = fitting or ["a rhythm that is no signal"]
        elif last and (going_on := [each for each in last.readings if _goes_on(each, last, now)]):
            last.pulses.append(now - last.start)
            last.readings, last.end = going_on, NEVER
            last.is_audible |= self.has_mains
        else:
            self.plays.append(Play(list(_RHYTHMS), now, is_audible=self.has_mains))


@cache
def _edges(words):
    rhythm = _RHYTHMS.get(words, ())
    return [sum(rhythm[: count + 1]) for count in range(len(rhythm))]


def _fits(words, pulses):
    return pulses[-1] <= _edges(words)[len(pulses) - 1] + 0.01


def _goes_on(words, play, now):
    expected = _edges(words)[len(play.pulses) - 1 :][:2]
    found = (play.pulses[-1], now - play.start)
    return len(expected) == 2 and all(abs(a - b) < 0.01 for a, b in zip(expected, found, strict=True))
