"""Plays a story, and holds the centre against the rules before and after every event."""

from dataclasses import dataclass
from itertools import count
from types import SimpleNamespace

from django.utils import timezone

from kopis.centre.calls import api as telephony
from kopis.centre.core.models import User
from kopis.centre.railway import actions as railway
from kopis.protocols import ddts
from tests.simulation.clock import EPOCH
from tests.simulation.intake import node as nodes
from tests.simulation.intake import story as s
from tests.simulation.intake.dispatchers import Dispatcher
from tests.simulation.intake.outside import number_of
from tests.simulation.intake.rules import breaches
from tests.simulation.intake.told import Told
from tests.simulation.transactions import taken_back
from tests.support import pdus

_SETTLING, _EPILOGUE = 0.3, (45, 200)


@dataclass
class Call:
    number: str
    line: int
    began_at: float
    ended_at: float | None = None
    is_answered: bool = False


class World:
    def __init__(self, story, node, faults):
        self.story, self.faults, self.breaches = story, faults, []
        self.loop, self.smsc, self.servers, self._tasks = node.loop, node.smsc, node.servers, node.tasks
        self.phones = {phone.name: phone for phone in story.phones}
        self.dispatchers = {name: Dispatcher(self, name, region) for name, region in s.DISPATCHERS.items()}
        self.supervisor, self._exchange, self._railway = (
            User.objects.create(username=role, role=role) for role in ("supervisor", "telephony", "railway")
        )
        self.calls, self.detections, self.fixes, self.saves, self.typed = [], [], [], [], []
        self.closed, self.reopened, self.barred = {}, set(), set()
        self.shown = {}  # the rules' memory of each incident's chat
        self._serials = count(1)

    @property
    def now(self):
        return self.loop.time()

    def play(self):
        for pause, event in (*self.story.events, *((pause, s.Wait()) for pause in _EPILOGUE)):
            self._pass(pause)
            if pause > 3:
                self._check()
            if self._happen(event):
                self._pass(_SETTLING)
                self._check()

    def words(self, kind):
        return f"<{kind} {next(self._serials)}>"

    def answer(self, number, name):
        for call in self._calls_of(number):
            call.is_answered = True
            self._report(call, "answered", dispatcher=name)

    def note_save(self, incident, event):
        self.saves.append((self.now, incident, event))

    def _pass(self, seconds):
        self.loop.run_to(self.now + seconds)
        for task in self._tasks:
            if task.done():
                task.result()

    def _check(self):
        self.breaches += breaches(self, Told(self))

    def _happen(self, event):
        """Whether the centre may have changed."""
        name = type(event).__name__.lower()
        if not isinstance(event, s.Act):
            return not isinstance(event, s.Wait) and getattr(self, f"_{name}")(event) is not False
        if (dispatcher := self.dispatchers[event.who]).is_present or isinstance(event, s.Come):
            getattr(dispatcher, name)(event)
            return True
        return False

    def _text(self, event):
        self.smsc.text(self.phones[event.phone], event.parts, event.is_reversed)

    def _aml(self, event):
        phone = self.phones[event.phone]
        town, source = s.TOWNS[phone.town], "G" if event.metres < 100 else "C"
        position = f"{town.latitude},{town.longitude},{event.metres}"
        words = f'A"ML=2;en=112;et={int(EPOCH + self.now)};lo={position};lt=0;ls={source}'
        self.smsc.deliver(pdus.deliver(words, number_of(phone)))
        self.fixes.append((self.now, number_of(phone), event.metres))

    def _ring(self, event):
        number = number_of(self.phones[event.phone])
        if any(
            not call.ended_at and (call.number == number or call.line == event.line) for call in self.calls
        ):
            return False
        self.calls.append(Call(number, event.line, self.now))
        return self._report(self.calls[-1], "ringing")

    def _hangup(self, event):
        for call in self._calls_of(number_of(self.phones[event.phone])):
            call.ended_at = self.now
            self._report(call, "ended")

    def _detector(self, event):
        town = s.TOWNS[event.town]
        signal = ddts.Event(
            alert_timestamp=f"2027-03-09T09:00:{len(self.detections):02}Z",
            alert_type_name=event.words,
            sensor_id=self.words("detector"),
            object_name=f"Nádraží {event.town}",
            epsg="4326",
            latitude=str(town.latitude),
            longitude=str(town.longitude),
        )
        receipt = railway.receive(ddts.write_json([signal], timezone.now()), "", self._railway)
        self.detections.append((self.now, receipt.detections[0][0].case.incident_id, event))

    def _operator(self, event):
        self.smsc.manner = event.manner
        return False

    def _endpoint(self, event):
        (self.servers.down.discard if event.is_up else self.servers.down.add)(event.service)
        return False

    def _calls_of(self, number):
        return [call for call in self.calls if call.number == number and not call.ended_at]

    def _report(self, call, event, **more):
        report = telephony.EventIn(call_id=call.line, event=event, number=call.number, operator="o2", **more)
        telephony.report_event(SimpleNamespace(auth=self._exchange), report)


def played(story):
    """The world after the story. The database is left as it was."""
    with taken_back() as faults, nodes.running(story) as node:
        world = World(story, node, faults)
        world.play()
    return world


def breaches_of(story):
    return list(dict.fromkeys(played(story).breaches))
