"""The real actions, the real handler of SIP and the real switchboard, on a moved clock."""

import itertools
from collections import defaultdict
from contextlib import contextmanager, suppress
from types import SimpleNamespace
from typing import NamedTuple
from unittest.mock import patch

from django.conf import settings
from django.test import override_settings

from kopis.centre.callers.models import Contact, PhoneEntry
from kopis.centre.config import Config
from kopis.centre.console import actions as console
from kopis.centre.core import accounts
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Refused
from kopis.centre.desks import actions as desks
from kopis.centre.desks.actions import presence
from kopis.centre.desks.models import Work
from kopis.centre.runtime import deadlines, link_health
from kopis.centre.runtime.models import Lane
from kopis.centre.telephone import actions, views
from kopis.centre.telephone.link import incoming, mixing, switchboard
from kopis.centre.telephone.link.trunks import Trunks
from kopis.centre.telephone.models import Purpose
from kopis.centre.telephone.strip import Strip
from kopis.ports.media import Leg
from kopis.protocols import sip
from tests.simulation.clock import moved_clock
from tests.simulation.telephone import outside
from tests.simulation.telephone import story as s
from tests.simulation.telephone.rules import AT_THE_END, RULES
from tests.simulation.transactions import taken_back

_SETTLES_SECONDS = 1.5
_SIP = {"trunks": ["127.0.0.1"], "exchange": {"address": "127.0.0.1:5070"}}


class Breach(NamedTuple):
    rule: str
    detail: str


class World:
    def __init__(self, loop):
        self._loop, self.engine, self.network = loop, outside.Engine(self), outside.Network()
        self.users = {
            name: accounts.add_user(name, "dispatcher", ["CZ063"], None, by=COMMAND_LINE) for name in s.DESKS
        }
        self._ambulance = PhoneEntry.objects.create(name=s.AMBULANCE, number=s.AMBULANCE)
        self.broken_since, self.vanished_at, self.unhelped = {}, {}, set()
        self.last_taken_at = 0
        self._serials = itertools.count()
        self._engines = SimpleNamespace(main=self.engine, all=[self.engine], of=lambda room: self.engine)
        for user in self.users.values():
            desks.report_presence(user)
            actions.note_window("only", user)
        self._connect_headsets()
        self._start_node()

    @property
    def now(self):
        return self._loop.time()

    def leg_of(self, desk):
        return f"desk-{self.users[desk].pk}"

    def is_sending(self, leg):
        desks_sending = {self.leg_of(name) for name in s.DESKS if name not in self.broken_since}
        return leg in desks_sending or any(one.leg == leg for one in self.network.up())

    def company_of(self, leg):
        """The numbers and names of the others in its room who can be heard."""
        names = {one.leg: one.number for one in self.network.up()} | {
            self.leg_of(name): name for name in s.DESKS
        }
        room = self.engine.legs.get(leg, Leg()).room
        others = (
            name for name, other in self.engine.legs.items() if room and other.room == room and name != leg
        )
        return {names[name] for name in others if self.is_sending(name)}

    def play(self, event):
        with suppress(Refused):
            getattr(self, f"_{type(event).__name__.lower()}")(event)

    def wind_up(self):
        for name in s.DESKS:
            self._headset(s.Headset(name, works=True))
            for call in filter(None, [(strip := Strip(self.users[name])).current, *strip.held]):
                with suppress(Refused):
                    actions.hang_up(call.room, self.users[name])
        self._loop.run_to(self.now + _SETTLES_SECONDS)
        for telephone in self.network.up():
            self._hangup(s.HangUp(telephone.number))
        self._loop.run_to(self.now + 70)

    def _ring(self, event):
        if self.network.up(event.number):
            return
        marks = {
            "sender": f"sip:{event.number}@far.example",
            "call_id": str(next(self._serials)),
            "tag": "far",
        }
        invite = sip.new_request("INVITE", "urn:service:sos", content=outside.SOUND, **marks)
        response = self._send(invite)
        assert response.status == 200
        dialog = sip.Dialog.calling(invite, response)
        self.network.telephones.append(outside.Telephone(event.number, dialog, response.to_tag, True))
        self.unhelped.add(event.number)

    def _hangup(self, event):
        for telephone in self.network.up(event.number):
            telephone.is_up = False
            self.engine.note_change()
            if event.is_lost:
                self.vanished_at[telephone.leg] = self.now
            else:
                assert self._send(telephone.dialog.request("BYE")[1]).status == 200

    def _take(self, event):
        user, self.last_taken_at = self.users[event.desk], self.now
        if invitation := Strip(user).invitation:
            actions.accept(invitation.room, user)
        elif work := Work.objects.filter(state__in=["waiting", "offered"]).order_by("kind", "id").first():
            console.take(work, user)
            self.unhelped.discard(work.title)

    def _press(self, event):
        strip = Strip(user := self.users[event.desk])
        calls = strip.held if event.button == "resume" else [strip.current or strip.invitation]
        if event.button == "mute":
            actions.set_muted(not strip.headset.is_muted, user)
        elif call := next(iter(calls), None):
            views._STEPS[event.button](call.room, user)

    def _bring(self, event):
        current = Strip(user := self.users[event.desk]).current
        where = (current.room, Purpose(event.purpose)) if current else ()
        self.network.answers_after = event.after
        if event.is_colleague:
            actions.invite(next(other for other in self.users.values() if other != user), user, *where)
        else:
            actions.dial(self._ambulance, user, *where)

    def _callback(self, event):
        self.network.answers_after = 2
        if contact := Contact.objects.exclude(ended_at=None).exclude(ties=None).last():
            actions.call_back(contact, self.users[event.desk])
            self.unhelped.discard(contact.number)

    def _headset(self, event):
        if event.works:
            self.broken_since.pop(event.desk, None)
        else:
            self.broken_since.setdefault(event.desk, self.now)
        self.engine.note_change()

    def _nodedies(self, event):
        self._loop.end(self._tasks)
        self._loop.run_to(self.now + event.seconds)
        self.broken_since = dict.fromkeys(self.broken_since, self.now)
        self.vanished_at = dict.fromkeys(self.vanished_at, self.now)
        self._start_node()

    def _enginedies(self, _event):
        holds = {work.title for work in Work.objects.filter(kind="call").exclude(state="done")}
        self.unhelped |= {one.number for one in self.network.up() if one.has_rung} & holds
        self.engine.die()
        self._connect_headsets()

    def _connect_headsets(self):
        self.engine.legs |= {self.leg_of(name): Leg() for name in s.DESKS}

    def _start_node(self):
        self._trunks = Trunks(settings.KOPIS.sip, None)
        self._trunks.endpoint = self.network
        link_health.release(self._trunks.health)
        board = switchboard.Switchboard(self._trunks, self._engines, "en")
        board._sounds._made = defaultdict(bytes)
        self._tasks = [self._loop.create_task(job) for job in (board._work(), deadlines.keep(Lane.ROUTINE))]

    def _send(self, request):
        self._loop.run_until_complete(
            incoming.handle(sent := outside.incoming(request), self._trunks, self._engines)
        )
        return sent.response


@contextmanager
def _centre():
    config = Config.model_validate({"data_dir": settings.KOPIS.data_dir, "language": "en", "sip": _SIP})
    with (
        override_settings(KOPIS=config),
        taken_back() as errors,
        moved_clock([mixing]) as loop,
        patch.object(switchboard, "time", mixing.time),
        patch.object(presence, "ABSENT_AFTER_SECONDS", 10**9),
    ):
        yield loop, errors


def breaches_of(story):
    with _centre() as (loop, errors):
        world, found = World(loop), []
        for pause, event in [*story.events, (40, None)]:
            loop.run_to(world.now + pause)
            if event:
                world.play(event)
            loop.run_to(world.now + _SETTLES_SECONDS)
            if found := _broken(world, RULES):
                break
        else:
            world.wind_up()
            found = _broken(world, (*RULES, *AT_THE_END))
        failed = [task.exception() for task in world._tasks if task.done()]
        return [*(Breach("nothing_fails", str(error)) for error in (*errors, *failed)), *found]


def _broken(world, rules):
    return [Breach(rule.__name__, detail) for rule in rules for detail in rule(world)]
