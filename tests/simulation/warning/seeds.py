"""The story that a seed makes. Each has a few kinds of event, so that those meet often."""

import random

from tests.simulation.warning import story as s

_KINDS = ["electronic"] * 5 + ["rotary"] * 3 + ["panel"] * 2 + ["address-system", "sensor"]
_PAUSES = [0, 0.3, 1, 1, 2, 4, 4, 8, 8, 20, 20, 45, 100, 170, 200]
_WARNINGS = ["flood", "general", "chemical"] * 2 + ["signal+17", "message 17", "message 8", "text"]
_LIVE = ["voice", "voice", "signal+voice", "radio", "signal+radio"]
_TESTS = ["siren test", "siren test", "notice", "silent test"]
_FAULTS = ["audio-path", "line-cut", "internal"]


def story_of(seed):
    chance = random.Random(seed)
    sites = [_site(chance, name) for name in "abcde"[: chance.randint(1, 5)]]
    crowd = chance.choice([0] * 30 + [40, 110, 110, 340])
    teller = _Teller(chance, "".join(site.name for site in sites), crowd)
    usual = chance.sample(teller.of_people(), chance.randint(1, 4))
    troubles = chance.sample(teller.of_the_world(), chance.choice([0, 0, 1, 1, 2]))
    kinds = [teller.warn, *usual, *usual, *troubles]
    pauses = _PAUSES[: chance.choice([7, 11, 15])]
    events = [(chance.choice(pauses), chance.choice(kinds)()) for _ in range(chance.randint(2, 7))]
    return s.Story(sites, events, crowd, crowd > 0 and chance.random() < 0.4)


def _site(chance, name):
    kind = chance.choice(_KINDS)
    edition = chance.choice([2022, 2025] if kind in ("panel", "sensor") else [2008, 2022, 2025, 2025])
    is_new, has_line = edition > 2008, kind != "rotary"
    return s.Site(
        name,
        kind,
        edition,
        layers="2" if kind == "sensor" else chance.choice(["12", "12", "12", "1", "2"]) if is_new else "1",
        town=chance.choice([0, 0, 0, 1, 1, 2, 3]),
        old_device=is_new and kind in ("electronic", "address-system") and chance.random() < 0.3,
        mode=chance.choice([1, 1, 1, 1, 2, 3, 4, 5]) if is_new and has_line else 1,
        blocking=chance.choice([180, 180, 180, 30, 250 if is_new else 0]),
        reports=chance.random() < 0.6,
        lists=chance.random() < 0.5,
        prefers_layer2=is_new and chance.random() < 0.15,
    )


class _Teller:
    def __init__(self, chance, names, crowd):
        self._chance, self._names, self._crowd = chance, names, crowd
        self._orders, self._unapproved, self._called = [], [], []

    def of_people(self):
        return [
            *(self.warn, self.update, self.stop, self.stop, self.stop_some, self.end, self.end_some),
            *(self.send_again, self.call_out, self.test, self.speak, self.approve, self.fire_alarm),
        ]

    def of_the_world(self):
        pick, one, some = self._chance.choice, self._one, self._some
        return [
            lambda: s.Button(one()),
            lambda: s.Move(one()),
            lambda: s.Deafen(some(), pick(["1", "2", "12", "12"]), pick([3, 10, 60])),
            lambda: s.Mute(some(), pick([5, 30, 200])),
            lambda: s.Break(one(), pick(_FAULTS), pick([10, 100, 900])),
            lambda: s.Blackout(pick([60, 900])),
            lambda: s.KillMaster(pick([1, 2]), pick([2, 40, 110, 400])),
            lambda: s.RestartCentre(pick([1, 20, 200])),
            lambda: s.RestartController(one()),
        ]

    def warn(self, **more):
        what = self._chance.choice(_WARNINGS)
        text = f"Evacuate {len(self._orders)}" if what == "text" or self._chance.random() < 0.25 else ""
        return self._send(what, text=text, **more)

    def update(self):
        return self.warn(follows=self._earlier()) if self._orders else self.warn()

    def stop(self):
        return s.Stop(self._earlier()) if self._orders else self.warn()

    def stop_some(self):
        return s.StopAt(self._some()) if self._orders else self.warn()

    def end(self):
        return s.End(self._earlier()) if self._orders else self.warn()

    def end_some(self):
        return (
            self._send("end", follows=self._chance.choice([self._earlier(), ""]))
            if self._orders
            else self.warn()
        )

    def send_again(self):
        return s.SendAgain(self._earlier()) if self._orders else self.warn()

    def fire_alarm(self):
        return self._send("fire")

    def call_out(self):
        if self._called and self._chance.random() < 0.6:
            return s.Release(self._called.pop())
        self._called.append(self._one())
        return s.CallOut(self._called[-1])

    def test(self):
        if self._chance.random() < 0.15:
            return s.PlanTest(self._chance.choice(["silent", "acoustic"]))
        return self._send(self._chance.choice(_TESTS))

    def speak(self):
        spoken = [order.name for order in self._orders if "voice" in order.what]
        if spoken and self._chance.random() < 0.7:
            return self._chance.choice([s.Speak, s.Finish])(spoken[-1])
        return self._send(self._chance.choice(_LIVE))

    def approve(self):
        if self._unapproved:
            return s.Approve(self._unapproved.pop())
        self._unapproved.append((order := self.warn(approved=False)).name)
        return order

    def _send(self, what, **more):
        sites = self._some() + (s.CROWD if self._crowd and self._chance.random() < 0.5 else "")
        name = "ABCDEFGH"[len(self._orders)]
        self._orders.append(s.Send(name, what, sites, waits=self._chance.random() < 0.5, **more))
        return self._orders[-1]

    def _earlier(self):
        return self._chance.choice(self._orders[-3:]).name

    def _one(self):
        return self._chance.choice(self._names)

    def _some(self):
        share = self._chance.choice([0.5, 0.8, 1])
        return "".join(name for name in self._names if self._chance.random() < share) or self._one()
