"""Plays a story, and keeps what people ordered, what the devices did and what Kopis said."""

import tempfile
from contextlib import suppress
from datetime import timedelta
from functools import singledispatchmethod
from pathlib import Path

from django.utils import timezone

from kopis.centre.callout import actions as callout
from kopis.centre.core import accounts
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Refused
from kopis.centre.imports.actions import run_import
from kopis.centre.imports.kinds import Job
from kopis.centre.incidents import actions as incidents
from kopis.centre.runtime.models import Parcel
from kopis.centre.units.actions.vehicles import keep_stand_in
from kopis.centre.units.models import Unit
from kopis.centre.warning import actions
from kopis.centre.warning.actions.network import keys
from kopis.centre.warning.models import Delivery, Device, PublicWarning, SystemTest
from kopis.centre.warning.planning.preview import preview
from kopis.centre.warning.request import Request
from kopis.field.devices import Fault
from tests.simulation.clock import EPOCH, NEVER
from tests.simulation.transactions import taken_back
from tests.simulation.warning import node as nodes
from tests.simulation.warning import story as s
from tests.simulation.warning.air import Dmr, Pocsag
from tests.simulation.warning.given import Given
from tests.simulation.warning.register import register, register_crowd
from tests.simulation.warning.sites import KEYS, TOWNS, Post
from tests.simulation.warning.told import Reader

_PUBLIC = {"flood", "general", "chemical", "text", "message 17", "message 8", "radio"}
_PUBLIC |= {"signal+17", "signal+voice", "signal+radio"}
_LONGEST_AFTERMATH = 2400


class World:
    def __init__(self, story, node):
        self.story, self.node, self.loop = story, node, node.loop
        self.given, self.stops, self.told, self.blackouts, self.faults = [], [], [], [], []
        self.killed_at = []
        self.unendable = []
        self._by_name, self._assignments = {}, {}
        self._dispatcher = accounts.add_user("dispatcher", "dispatcher", [], None, by=COMMAND_LINE)
        self._supervisor = accounts.add_user("supervisor", "supervisor", [], None, by=COMMAND_LINE)
        self.posts = {
            site.name: Post(site, number, self.loop, self._answer)
            for number, site in enumerate(story.sites, 1)
        }
        self._devices = {name: [register(post).pk] for name, post in self.posts.items()}
        self._names = {pks[0]: name for name, pks in self._devices.items()}
        if story.crowd:
            self._devices[s.CROWD] = [device.pk for device in register_crowd(story)]
        for region in sorted({TOWNS[0][0], *(post.region for post in self.posts.values())}):
            posts = [post for post in self.posts.values() if post.region == region]
            node.ports[region, 1] = Pocsag(posts)
            if any("2" in post.site.layers for post in posts):
                node.ports[region, 2] = Dmr(posts, self.loop)
                keys.set_keys(region, KEYS, COMMAND_LINE)
        self._reader = Reader(self._dispatcher, self._names)

    @property
    def now(self):
        return self.loop.time()

    def play(self):
        self.node.start()
        self._wait(2)
        for pause, event in self.story.events:
            self._wait(pause)
            if pause > 1:
                self._look()
            if self.node.is_up or not isinstance(event, _OF_PEOPLE):
                with suppress(Refused, _Gone):
                    self._do(event)
            if isinstance(event, _OF_PEOPLE):
                self._look()
        limit = self.now + _LONGEST_AFTERMATH
        for pause in (12, 30):
            self._wait(pause)
            self._look()
        while not self._is_over() and self.now < limit:
            self._wait(75)
            self._look()
        self._end_all()

    def _wait(self, seconds):
        self.loop.run_to(self.now + seconds)
        self.node.check()

    def _later(self, seconds, function, *args, **kwargs):
        self.loop.call_later(seconds, lambda: function(*args, **kwargs))

    def _look(self):
        told = self._reader.look(self.now)
        known = {given.key for given in self.given}
        for key, row in told.orders.items():
            is_its_own = not row.author_id or row.incident_id
            if key not in known and is_its_own and row.purpose != "stop" and not row.part_of_id:
                sites = {name for other, name in told.states if other == key}
                at = row.released_at.timestamp() - EPOCH
                self.given.append(Given(f"#{key}", key, row.words, sites, at, is_by_centre=True))
        self.told.append((told, {given.key: set(given.in_force) for given in self.given if given.is_public}))

    def _is_over(self):
        told = self.told[-1][0]
        return (
            self.node.is_up
            and all(post.is_at_rest for post in self.posts.values())
            and not {"queued", "waiting", "sent"} & set(told.states.values())
            and not any(row.speaks_until for row in told.orders.values())
            and not Parcel.objects.exists()
            and not SystemTest.objects.filter(state__in=SystemTest.OPEN).exists()
        )

    def _end_all(self):
        """Nothing of this is transmitted."""
        self.last = self.told[-1][0]
        if in_force := [given for given in self.given if given.in_force]:
            for given in in_force:
                try:
                    actions.end(self._row(given), self._dispatcher)
                except Refused as refusal:
                    self.unendable.append((given, refusal))
                given.in_force = set()
            self._look()

    def _answer(self, post, message):
        if port := self.node.ports.get((post.region, 2)):
            port.answer(post, message)

    def _post(self, name):
        if name not in self.posts:
            raise _Gone
        return self.posts[name]

    def _order(self, name):
        if name not in self._by_name:
            raise _Gone
        return self._by_name[name]

    def _row(self, given):
        return PublicWarning.objects.get(pk=given.key)

    def _chosen(self, names, kinds=("electronic", "rotary", "address-system", "panel")):
        sites = {name for name in names if name in self.posts and self.posts[name].site.kind in kinds}
        return sites | {s.CROWD} if s.CROWD in names and self.story.crowd and "rotary" in kinds else sites

    def _keys(self, names):
        return [key for name in names for key in self._devices.get(name, ())]

    def _trouble(self, posts):
        for post in posts:
            post.is_troubled = True

    @singledispatchmethod
    def _do(self, event):
        raise TypeError(event)

    @_do.register
    def _(self, event: s.Send):
        words, follows = s.WORDS[event.what], self._by_name.get(event.follows)
        request = Request(
            order=words, devices=self._keys(event.sites), panel_text=event.text, wait_for_blocking=event.waits
        )
        promised = preview(request, self._dispatcher).starts_in
        row = actions.send(request, self._dispatcher, follows=follows and self._row(follows))
        if same := next((given for given in self.given if given.key == row.pk), None):
            self._by_name[event.name] = same
            return
        sites = self._chosen(event.sites) if words else self._chosen(event.sites, ["panel"])
        given = Given(event.name, row.pk, words, sites, NEVER, event.what in _PUBLIC, event.text, follows)
        self._by_name[event.name] = given
        self.given.append(given)
        if event.approved and row.state == "awaiting-approval":
            actions.approve(row, self._supervisor)
        if row.released_at:
            given.promised = promised
            self._let_out(given)

    @_do.register
    def _(self, event: s.Approve):
        if (given := self._order(event.order)).at == NEVER:
            actions.approve(self._row(given), self._supervisor)
            self._let_out(given)

    def _let_out(self, given):
        given.at = self.now
        earlier = (
            given.follows if given.follows and given.follows.is_public and given.follows.at < NEVER else None
        )
        if given.is_public:
            given.in_force = set(given.sites)
            if earlier:
                self._lift(earlier, given.sites)
        elif given.words == s.WORDS["end"]:
            for warning in [earlier] if earlier else self.given:
                warning.ended |= dict.fromkeys(given.sites & warning.in_force, self.now)
                self._lift(warning, given.sites & warning.in_force)

    def _lift(self, given, sites):
        given.in_force -= sites
        given.called_off = dict.fromkeys(sites, self.now) | given.called_off

    @_do.register
    def _(self, event: s.Stop):
        given, asked_at = self._order(event.order), self.now
        if stop := actions.stop(self._row(given), self._dispatcher):
            self.stops.append((asked_at, stop.pk, given))
        self._lift(given, set(given.sites))
        self._note_stop(stop, {each for each in self.given if each.root is given.root})

    @_do.register
    def _(self, event: s.StopAt):
        asked_at = self.now
        stop = actions.send(Request(order="stop", devices=self._keys(event.sites)), self._dispatcher)
        self.stops.append((asked_at, stop.pk, None))
        self._note_stop(stop, self.given)

    def _note_stop(self, stop, meant):
        """Whether a warning that may have fallen silent by itself counts as stopped is Kopis's to say."""
        keys = set(stop.deliveries.values_list("device", flat=True)) if stop else set()
        sites = {self._names.get(key, s.CROWD) for key in keys}
        for given in (given for given in meant if given.at < NEVER):
            given.called_off = dict.fromkeys(sites, self.now) | given.called_off
            if (
                given.in_force
                and given.in_force <= self._hopeless(given)
                and "stop" in self._row(given).state
            ):
                given.in_force = set()

    def _hopeless(self, given):
        unable = Delivery.objects.filter(warning=given.key, state="unable").values_list("device", flat=True)
        return given.called_off.keys() | {self._names.get(key, s.CROWD) for key in unable}

    @_do.register
    def _(self, event: s.End):
        given = self._order(event.order)
        try:
            row = actions.end(self._row(given), self._dispatcher)
        except Refused as refusal:
            if given.in_force:
                self.unendable.append((given, refusal))
            raise
        if all(other.key != row.pk for other in self.given):
            sites = set(given.sites)
            self.given.append(Given(f"the end of {given.name}", row.pk, s.WORDS["end"], sites, follows=given))
            self._let_out(self.given[-1])

    @_do.register
    def _(self, event: s.SendAgain):
        given = self._order(event.order)
        failures = Delivery.objects.filter(warning=given.key, state__in=Delivery.FAILURES)
        failures |= Delivery.objects.filter(warning__part_of=given.key, state__in=Delivery.FAILURES)
        sites = {self._names.get(key) for key in failures.values_list("device", flat=True)}
        actions.resend(self._row(given), self._dispatcher)
        given.sent_again.append((self.now, sites))

    @_do.register
    def _(self, event: s.Speak):
        actions.voice.speak(self._row(self._order(event.order)), bytes(2), self._dispatcher)

    @_do.register
    def _(self, event: s.Finish):
        given = self._order(event.order)
        actions.voice.finish(self._row(given), self._dispatcher)

    @_do.register
    def _(self, event: s.CallOut):
        post = self._post(event.site)
        unit = Unit.objects.create(
            name=f"SDH {post.name}", kind="volunteer", latitude=49, longitude=15, region=post.region
        )
        keep_stand_in(unit)
        Device.objects.filter(pk__in=self._devices[post.name]).update(unit=unit)
        incident = incidents.open_incident("manual", incidents.Details(), self._dispatcher, post.region)
        [call] = callout.call_out([unit], incident, self._dispatcher)
        self._assignments[post.name] = call.assignments.get()

    @_do.register
    def _(self, event: s.Release):
        if assignment := self._assignments.pop(event.site, None):
            callout.release(assignment, self._dispatcher)
            for given in self.given:
                if given.is_by_centre and given.words == s.WORDS["fire"]:
                    given.called_off.setdefault(event.site, self.now)

    @_do.register
    def _(self, event: s.PlanTest):
        self.node.has_checks = True
        due_at = timezone.now() + timedelta(seconds=370) if event.kind == "acoustic" else None
        actions.system_tests.plan(TOWNS[0][0], event.kind, due_at, self._supervisor, ["en"])

    @_do.register
    def _(self, event: s.Button):
        self._post(event.site).press_button()

    @_do.register
    def _(self, event: s.Move):
        post = self._post(event.site)
        _region, municipality, latitude, longitude = TOWNS[3 if post.region == TOWNS[0][0] else 0]
        row = [post.name, post.site.kind, latitude - 0.05, longitude, municipality, post.pocsag[0]]
        header = "name,kind,latitude,longitude,municipality,pocsag_address"
        if "1" not in post.site.layers:
            row[-1], header = post.dmr[0], header.replace("pocsag", "dmr")
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "sirens.csv")).write_text(f"{header}\n{','.join(map(str, row))}")
            run_import("sirens", Job(path, COMMAND_LINE))
        post.has_moved = True

    @_do.register
    def _(self, event: s.Deafen):
        self._trouble(posts := [self.posts[name] for name in event.sites if name in self.posts])
        for post in posts:
            post.deaf_until |= dict.fromkeys(map(int, event.layers), self.now + event.seconds)

    @_do.register
    def _(self, event: s.Mute):
        self._trouble(posts := [self.posts[name] for name in event.sites if name in self.posts])
        for post in posts:
            post.mute_until = self.now + event.seconds

    @_do.register
    def _(self, event: s.Break):
        post, fault = self._post(event.site), Fault(event.fault)
        post.is_troubled = True
        post.is_broken |= fault is not Fault.AUDIO_PATH
        post.set_fault(fault, True)
        self._later(event.seconds, post.set_fault, fault, False)

    @_do.register
    def _(self, event: s.Blackout):
        if not self.blackouts:
            self.blackouts.append((self.now, self.now + event.seconds))
            for post in self.posts.values():
                post.is_troubled |= not post.device
                post.set_fault(Fault.MAINS_FAILURE, True)
                self._later(event.seconds, post.set_fault, Fault.MAINS_FAILURE, False)

    @_do.register
    def _(self, event: s.KillMaster):
        if port := self.node.ports.get((TOWNS[0][0], event.layer)):
            self._trouble(port.posts)
            self.node.switch(port, is_up=False)
            self._later(event.seconds, self.node.switch, port, is_up=True)

    @_do.register
    def _(self, event: s.RestartCentre):
        self._trouble(self.posts.values())
        self.node.stop()
        self.killed_at.append(self.now)
        self._wait(event.seconds)
        self.node.start()

    @_do.register
    def _(self, event: s.RestartController):
        self._trouble([post := self._post(event.site)])
        post.restart()


class _Gone(Exception):
    """Shrinking has taken away what the event refers to."""


_OF_PEOPLE = (s.Send, s.Approve, s.Stop, s.StopAt, s.End, s.SendAgain, s.CallOut, s.Release, s.Finish)


def played(story):
    """The world after the story. The database is left as it was."""
    with taken_back() as faults, nodes.running() as node:
        world = World(story, node)
        world.faults = faults
        world.play()
    return world
