"""Plays a story: dispatchers use the pages and the API, and crews answer their alarms."""

import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from django.conf import settings
from django.test import Client
from django.utils import timezone

from kopis.centre.callout import reports
from kopis.centre.callout.models import CallOut
from kopis.centre.config import Config
from kopis.centre.core import accounts
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.models import Alarm
from kopis.centre.imports.actions import run_import
from kopis.centre.imports.kinds import Job
from kopis.centre.incidents.models import Assignment, Booking
from kopis.centre.runtime import deadlines
from kopis.centre.runtime.models import Lane
from tests.simulation.clock import moved_clock
from tests.simulation.dispatch import story as s
from tests.simulation.dispatch.crews import AT_WORK, Crew
from tests.simulation.dispatch.rules import RULES
from tests.simulation.transactions import taken_back
from tests.support.dispatch import REGISTERS, TELC
from tests.support.radio import CHANNEL, REGION

_SETTLES_SECONDS = 0.1


class Breach(NamedTuple):
    rule: str
    detail: str


class World:
    def __init__(self, loop):
        self.loop, self.crews = loop, {name: Crew() for name in s.VEHICLES}
        self.keys, self.urgent, self.done, self.unserved_since = {}, set(), set(), {}
        self.breaches, self.proposed, self._last_alarm = [], [], 0
        user = accounts.add_user("dispatcher", "dispatcher", [REGION], None, by=COMMAND_LINE)
        token = accounts.add_token("dispatcher", "dispatcher", [REGION], by=COMMAND_LINE)
        self._client = Client(
            headers={"Authorization": f"Bearer {token}", "Host": "localhost", "HX-Request": "true"}
        )
        self._client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        self.look()

    @property
    def now(self):
        return self.loop.time()

    @property
    def is_in_doubt(self):
        return any(crew.is_unheard for crew in self.crews.values())

    def play(self, event):
        names = [getattr(event, part) for part in ("incident", "twin", "kept") if hasattr(event, part)]
        if isinstance(event, s.Open) or all(name in self.keys for name in names):
            getattr(self, f"_{type(event).__name__.lower()}")(event)

    def look(self):
        """The crews hear their alarms. Then all that the rules compare is read."""
        vehicles = self._api("/vehicles")["items"]
        self.shown = {one["call_sign"][4:]: one for one in vehicles if one["call_sign"][4:] in self.crews}
        names = {one["id"]: name for name, one in self.shown.items()}
        for call in CallOut.objects.filter(pk__gt=self._last_alarm).order_by("id"):
            self._last_alarm = call.pk
            for vehicle in filter(names.__contains__, call.assignments.values_list("vehicle", flat=True)):
                self._take_off(crew := self.crews[names[vehicle]])
                crew.alert(call.incident_id)
        self.on_incidents = {key: [] for key in self.keys.values()}
        for key, vehicle in Assignment.objects.filter(released_at=None).values_list("incident", "vehicle"):
            self.on_incidents.setdefault(key, []).append(vehicle)
        booked = list(Booking.objects.values_list("vehicle", "incident"))
        self.lists = {name: [key for own, key in booked if names.get(own) == name] for name in self.crews}
        alarms = Alarm.objects.filter(kind="incident.unserved", cleared_at=None)
        self.alarmed = {alarm.facts["incident"] for alarm in alarms}
        served = {crew.order for crew in self.crews.values() if crew.phase in AT_WORK}
        waiting = self.urgent.intersection(self.keys.values()) - served - self.done
        self.unserved_since = {
            key: self.now if self.is_in_doubt else self.unserved_since.get(key, self.now) for key in waiting
        }

    def _open(self, event):
        body = {"subtype": event.subtype, "latitude": TELC[0], "longitude": TELC[1]}
        self.keys[event.incident] = key = self._api("/incidents", body)["id"]
        self.urgent |= {key} if event.subtype in s.URGENT else set()

    def _propose(self, event):
        key, own = self.keys[event.incident], {one["id"]: name for name, one in self.shown.items()}
        ticked = [
            one["vehicle_id"]
            for one in self._api(f"/incidents/{key}/proposal")["items"]
            if one["vehicle_id"] in own
        ]
        self.proposed = [own[one] for one in ticked]
        self.breaches += [Breach(rule.__name__, detail) for rule in RULES for detail in rule(self)]
        self.proposed = []
        if ticked:
            assert self._api(f"/incidents/{key}/call-outs", {"vehicles": ticked}), "the proposal was refused"

    def _send(self, event):
        self._press(f"/incidents/{self.keys[event.incident]}/call-out/{self.shown[event.vehicle]['id']}/")

    def _redirect(self, event):
        shown = self.shown[event.vehicle]
        self._press(
            f"/incidents/{self.keys[event.incident]}/redirect/{shown['id']}/",
            **{"from": shown["incident_id"] or 0},
        )

    def _book(self, event):
        self._press(f"/incidents/{self.keys[event.incident]}/book/{self.shown[event.vehicle]['id']}/")

    def _release(self, event):
        crew, shown = self.crews[event.vehicle], self.shown[event.vehicle]
        for trip in Assignment.objects.filter(vehicle=shown["id"], released_at=None):
            assert self._press(f"/assignments/{trip.pk}/release/")
            self.done |= {crew.order} if crew.phase in ("on-scene", "contained") else set()
            crew.call_off()

    def _close(self, event):
        key = self.keys.pop(event.incident)
        assert self._press(f"/incidents/{key}/close/", outcome="emergency")
        for crew in self.crews.values():
            if crew.order == key:
                crew.call_off()

    def _merge(self, event):
        both = {self.keys[event.twin], self.keys[event.kept]}
        assert self._press("/incidents/open/merge/", incident=sorted(both))
        [kept] = [key for key in both if not self._api(f"/incidents/{key}")["closed_at"]]
        self.keys = {name: key for name, key in self.keys.items() if key == kept or key not in both}
        for marked in (self.urgent, self.done):
            marked |= {kept} if marked & both else set()
        for crew in self.crews.values():
            crew.order = kept if crew.order in both else crew.order
        self.unserved_since.pop(kept, None)

    def _service(self, event):
        crew = self.crews[event.vehicle]
        self._api(
            f"/vehicles/{self.shown[event.vehicle]['id']}/service", {"in_service": crew.is_broken}, "put"
        )
        self._take_off(crew)
        crew.call_off()
        crew.is_broken, crew.phase = not crew.is_broken, "returning" if crew.is_out else "ready"

    def _step(self, event):
        crew = self.crews[event.vehicle]
        if not (status := crew.step(event.report == "lost")):
            return
        self.done |= {crew.order} if status == "5" else set()
        if event.report == "api":
            crew.sent.append({"status": status, "at": timezone.now().isoformat()})
            self._api(f"/vehicles/{self.shown[event.vehicle]['id']}/reports", crew.sent[-1])
        for _ in range({"tones": 1, "twice": 2}.get(event.report, 0)):
            reports.hear(f"69{event.vehicle}{status}", REGION, CHANNEL["name"])

    def _check(self, event):
        if (crew := self.crews[event.vehicle]).phase in ("ready", "at-base") and not crew.is_unheard:
            reports.hear(f"69{event.vehicle}1", REGION, CHANNEL["name"])

    def _replay(self, event):
        named = [
            report | {"vehicle_id": self.shown[event.vehicle]["id"]}
            for report in self.crews[event.vehicle].sent
        ]
        self._api("/vehicles/reports", {"reports": named})

    def _take_off(self, crew):
        """Work that a crew is taken from is not done, whoever has left before."""
        self.done -= {crew.order} if crew.phase in AT_WORK and not crew.is_unheard else set()

    def _press(self, url, **fields):
        answer = self._client.post(url, fields)
        assert answer.status_code in (200, 204, 409), answer.text
        return answer.status_code != 409

    def _api(self, path, body=None, method="post"):
        url = f"/api/v1{path}"
        answer = (
            self._client.get(url)
            if body is None
            else getattr(self._client, method)(url, body, "application/json")
        )
        assert answer.status_code < 300, answer.text
        return answer.json() if answer.content else None


@contextmanager
def _centre():
    config = Config.model_validate({"data_dir": settings.KOPIS.data_dir, "radio": [CHANNEL]})
    with (
        taken_back() as errors,
        moved_clock() as loop,
        patch.object(settings, "KOPIS", config),
        tempfile.TemporaryDirectory() as folder,
    ):
        for kind, text in REGISTERS.items():
            (file := Path(folder, kind)).write_text(text)
            run_import(kind, Job(file, COMMAND_LINE))
        loop.create_task(deadlines.keep(Lane.CALL_OUT))
        yield loop, errors


def breaches_of(story):
    with _centre() as (loop, errors):
        world = World(loop)
        for pause, event in [*story.events, (70, None)]:
            loop.run_to(world.now + pause)
            if pause > 60:
                world.breaches += _broken(world)
            if event:
                world.play(event)
                loop.run_to(world.now + _SETTLES_SECONDS)
                world.breaches += _broken(world)
            if world.breaches:
                break
        return [*world.breaches, *(Breach("nothing_fails", error) for error in errors)]


def _broken(world):
    world.look()
    return [Breach(rule.__name__, detail) for rule in RULES for detail in rule(world)]
