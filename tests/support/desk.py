"""A dispatcher at the console's pages, without a browser."""

import json

from lxml import html

from kopis.centre.callers.models import Fix
from kopis.centre.desks import queries as desks
from kopis.centre.incidents.models import Incident
from tests.support import texts


class Desk:
    """With a `number`, in a chat with it."""

    def __init__(self, browse, name="desk", number=texts.PHONE, region="CZ063"):
        self.user, self._browse, self._revision = texts.seated(name, region), browse, 0
        if number:
            self.contact = texts.chat(self.user, "Hoří stodola", number)
            self.open(desks.incident_of(texts.work_of(self.contact)).pk)

    def open(self, key):
        self.incident, self.url = Incident.objects.get(pk=key), f"/incidents/{key}/"

    def get(self, url=None, **options):
        return html.fromstring(self._browse(self.user).get(url or self.url, **options).text)

    def post(self, url, **data):
        return self._browse(self.user).post(url, data, headers={"HX-Request": "true"})

    def close(self, outcome):
        seen = self.get().xpath("//*[@id='console-ending']/input/@value")[0]
        return self.post(f"{self.url}close/", outcome=outcome, seen=seen)

    def locate(self, source, latitude, longitude, outline=()):
        fix = {"latitude": latitude, "longitude": longitude, "outline": list(outline), "place": source}
        Fix.objects.create(contact=self.contact, source=source, **fix)

    def take(self):
        """The first in the queue."""
        answer = self.post(self.get("/").xpath("//*[@id='console-queue']//li//@hx-post")[0])
        self.open(answer["HX-Redirect"].split("/")[2])

    def reads(self, part, url=None):
        return words([self.get(url).get_element_by_id(part)])[0]

    def queue(self):
        return words(self.get("/").xpath("//*[@id='console-queue']//li"))

    def press(self, label, url=None):
        [button] = self.get(url).xpath(f"//main//button[normalize-space()='{label}']")
        return self.post(button.get("hx-post"), **{button.get("name", "pressed"): button.get("value", "")})

    def save(self, **typed):
        """The form as the page has it, with the draft that it would restore. `None` clears a tick."""
        form = self.get().get_element_by_id("console-form")
        kept = json.loads(form.get("data-kept"))
        values = {name: value.strip() for name, value in form.form_values()} | kept["values"] | typed
        values = {name: value for name, value in values.items() if value is not None}
        answer = self.post(f"{self.url}save/", **values, revision=kept["revision"])
        self.incident.refresh_from_db()
        return answer

    def type(self, name, revision=None, **values):
        """As `kept.js` sends it. `name` is `incident`, `note` or `text`."""
        if name == "incident":
            values["seen"] = self.get().get_element_by_id("id_seen").value
        key, self._revision = self.contact.pk if name == "text" else self.incident.pk, self._revision + 10
        draft = {"incident": self.incident.pk, "name": f"{name}-{key}", "values": values}
        draft["revision"] = revision or self._revision
        return self.post("/incidents/drafts/", drafts=json.dumps([draft]))

    def drafts(self):
        """All that the page would put back into its forms."""
        kept = (json.loads(one)["values"] for one in self.get().xpath("//@data-kept"))
        return {name: value for values in kept for name, value in values.items() if name != "seen"}


def words(nodes):
    return [" ".join(node.text_content().split()) for node in nodes]
