"""A dispatcher, who uses the console's own views. One method an event."""

import html
import json
import re
from contextlib import suppress

from django.http import Http404
from django.test import RequestFactory
from django.urls import resolve

from kopis.centre.callers import actions as callers
from kopis.centre.console import unsent
from kopis.centre.console.forms.incident import IncidentForm
from kopis.centre.console.scene import Scene
from kopis.centre.core import alarms
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.desks import actions as desks
from kopis.centre.desks.actions import presence
from kopis.centre.desks.models import Desk
from kopis.centre.desks.queries import Queue
from kopis.centre.incidents.queries import visible_to
from kopis.centre.sms.queries import revision_of
from kopis.centre.web import frame
from tests.simulation.intake.story import SERVICES, TOWNS

NOTICED_AFTER = 30


class Dispatcher:
    """`screen` is the incident whose page is open, and `met` all that have been."""

    def __init__(self, world, name, region):
        self.world, self.name, self.region = world, name, region
        self.user = User.objects.create(username=name, role="dispatcher", territory=[region])
        self.is_present = self.is_paused = False
        self.gone_at, self.screen, self.met = None, None, set()

    def come(self, _):
        self.is_present, self.is_paused, self.gone_at = True, False, None
        desks.report_presence(self.user)
        self._post("/desk/pause/")

    def pause(self, _):
        self.is_paused = True
        self._post("/desk/pause/", paused="yes")

    def vanish(self, _):
        self.is_present, self.gone_at, self.screen = False, self.world.now, None
        presence._absence.start(Desk.objects.get(user=self.user).pk, NOTICED_AFTER)

    def take(self, _):
        for work in Queue().of(self.user):
            if work.is_offered_to(self.user) or (work.state == "waiting" and not work.is_text):
                if work.kind == "call":
                    self.world.answer(work.title, self.name)
                self._post(f"/work/{work.pk}/take/")
                if not self.screen or work.kind == "railway":
                    self._open(f"/work/{work.pk}/")
                return

    def reply(self, _):
        if chat := self._held("sms"):
            self._post(f"/contacts/{chat.contact_id}/send/", text=self.world.words("reply"))

    def type(self, _):
        if (incident := self._incident()) and not incident.closed_at:
            values, revision = self._draft_of(incident)
            self.world.typed.append(words := self.world.words("typed"))
            values["description"] = f"{values.get('description', incident.description)} {words}".strip()
            draft = {"incident": incident.pk, "name": f"incident-{incident.pk}", "revision": revision + 1}
            self._post("/incidents/drafts/", drafts=json.dumps([draft | {"values": values}]))

    def save(self, event):
        if not (incident := self._incident()):
            return
        values, revision = self._draft_of(incident)
        typed = {name: value for name, value in json.loads(values["seen"]).items() if isinstance(value, str)}
        typed |= values | {"revision": revision}
        typed["description"] = typed["description"] or "Hoří"
        typed |= {f"needs_{name}": "on" for name in SERVICES if name[0] in event.services}
        if event.town:
            position = ", ".join(map(str, TOWNS[event.town][1:])) if event.town in TOWNS else ""
            typed |= {"place": event.town, "position": position}
        answer = self._post(f"/incidents/{incident.pk}/save/", **typed)
        if answer and (asked := re.search('name="asked" value="([^"]+)"', answer.text)):
            answer = self._post(f"/incidents/{incident.pk}/save/", **typed, asked=html.unescape(asked[1]))
        if answer and answer.status_code == 200:
            self.world.note_save(incident.pk, event)

    def handover(self, event):
        for work in Queue().desk_of(self.user).holding[:1]:
            self._post(f"/work/{work.pk}/hand-over/", to=self.world.dispatchers[event.to].user.pk)

    def move(self, _):
        if (incident := self._incident()) and (work := self._held("sms", "call")):
            for one in self.related(incident):
                if not one.closed_at:
                    self._post(f"/work/{work.pk}/move/", incident=one.pk)
                    return

    def finish(self, _):
        if chat := self._held("sms"):
            self._post(f"/contacts/{chat.contact_id}/end/", seen=revision_of(chat.contact))
        elif self._incident():
            for work in Queue().desk_of(self.user).holding:
                self._post(f"/work/{work.pk}/finish/")

    def close(self, event):
        if incident := self._incident():
            chats = [work.contact for work in Scene(incident, self.user).held if work.is_text]
            seen = " ".join(f"{chat.pk}:{revision_of(chat)}" for chat in chats)
            if self._post(f"/incidents/{incident.pk}/close/", outcome=event.outcome, seen=seen):
                self.world.closed[incident.pk] = event.outcome

    def reopen(self, _):
        if (incident := self._incident()) and self._post(f"/incidents/{incident.pk}/reopen/"):
            self.world.closed.pop(incident.pk, None)
            self.world.reopened.add(incident.pk)

    def blacklist(self, _):
        if incident := self._incident():
            with suppress(Refused):
                callers.blacklist(incident.number, "sms", 2, self.world.supervisor)
                self.world.barred.add(incident.number)

    def acknowledge(self, _):
        for alarm in alarms.active(self.user):
            self._post(f"/alarms/{alarm.pk}/acknowledge/")

    def related(self, incident):
        panel = frame.PANELS["console-related"].fill(self._request("get", "/"), incident)
        return [one.incident for one in panel["related"]]

    def _draft_of(self, incident):
        kept = json.loads(unsent.kept(incident, self.user, "incident", incident.pk))
        return {"seen": json.dumps(IncidentForm(incident).stored)} | kept["values"], kept["revision"]

    def _incident(self):
        return visible_to(self.user).filter(pk=self.screen).first()

    def _held(self, *kinds):
        held = Scene(incident, self.user).held if (incident := self._incident()) else []
        return next((work for work in held if work.kind in kinds), None)

    def _request(self, method, path, **fields):
        request = getattr(RequestFactory(), method)(path, fields, headers={"HX-Request": "true"})
        request.user, request.session = self.user, {}
        return request

    def _post(self, path, **fields):
        return self._open(path, "post", **fields)

    def _open(self, path, method="get", **fields):
        """`None` if it is refused."""
        try:
            route = resolve(path)
            answer = route.func(self._request(method, path, **fields), **route.kwargs)
        except (Refused, Http404):
            return None
        if found := re.fullmatch(r"/incidents/(\d+)/", target := answer.get("HX-Redirect", "")):
            self.screen = int(found[1])
            self.met.add(self.screen)
        elif "/work/" in target:
            self._open(target)
        return answer
