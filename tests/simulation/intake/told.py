"""What the centre tells its users at one instant, read by the queries that its pages use."""

from functools import cached_property

from kopis.centre.callers import queries as callers
from kopis.centre.callers.models import Contact, Fix, Tie
from kopis.centre.core.models import Alarm
from kopis.centre.core.subjects import key_of
from kopis.centre.desks.models import Work
from kopis.centre.desks.queries import Queue
from kopis.centre.incidents.models import Attachment, Incident
from kopis.centre.incidents.queries import cooperation_of, timeline, visible_to
from kopis.centre.runtime import webhooks
from kopis.centre.sms import queries as sms
from kopis.centre.sms.models import Message
from tests.simulation.clock import EPOCH


def seconds(moment):
    """On the story's clock."""
    return moment and moment.timestamp() - EPOCH


class Told:
    def __init__(self, world):
        self._world, self._visible, self._queues = world, {}, {}
        self.incidents = Incident.objects.in_bulk()
        self.contacts = Contact.objects.order_by("id").in_bulk()
        self.work = list(Work.objects.select_related("desk__user", "invited__user"))
        self.ties = list(Tie.objects.all()) if self.incidents else []
        self.messages = list(Message.objects.exclude(state="gathering")) if world.smsc.parts else []

    @cached_property
    def alarms(self):
        return list(Alarm.objects.all())

    def incident_of(self, contact):
        keys = [tie.incident_id for tie in self.ties if tie.contact_id == contact.pk and not tie.frozen_at]
        return self.incidents[keys[0]] if keys else None

    def open_work_for(self, thing):
        """For a contact, or for an incident and its contacts."""
        if isinstance(thing, Contact):
            return [work for work in self.work if work.state != "done" and work.title == thing.number]
        own = {key_of(one.subject) for one in self._attachments if one.incident_id == thing.pk}
        return [
            work
            for work in self.work
            if work.state != "done"
            and (
                self.incident_of(self.contacts[work.contact_id]) == thing
                if work.contact_id
                else work.pk in own
            )
        ]

    def queue_of(self, dispatcher):
        if dispatcher not in self._queues:
            self._queues[dispatcher] = self._queue.of(dispatcher.user)
        return self._queues[dispatcher]

    def sees(self, dispatcher, incident):
        if incident.region in ("", dispatcher.region):
            return True
        if dispatcher not in self._visible:
            self._visible[dispatcher] = set(visible_to(dispatcher.user).values_list("pk", flat=True))
        return incident.pk in self._visible[dispatcher]

    def alarms_naming(self, work):
        named = [one for one in self.alarms if one.facts.get("names", {}).get("work") == work.pk]
        return [one for one in named if not one.cleared_at]

    def chat_of(self, incident):
        return "".join(message.text for message in sms.chat_of(incident)) if self.messages else ""

    def says_silent(self, contact):
        silence = sms.silence_of(contact)
        return silence and silence.is_overdue and silence.cause == "caller"

    def deliveries_of(self, incident):
        """By service: the state of the last message, or that the page warns."""
        warned = {one.service: "warned" for one in cooperation_of(incident) if not one.has_endpoint}
        return {
            one.endpoint: one.state for one in webhooks.deliveries(incident) if not one.is_withdrawal
        } | warned

    def typing_of(self, incident):
        """All that its page shows of what people have typed, and apart from that its drafts by author."""
        entries = timeline(incident).filter(kind__in=["incident.noted", "console.unsaved"])
        drafts = {
            draft.author.username: str(draft.values) for draft in incident.drafts.select_related("author")
        }
        return " ".join([incident.description, *map(str, entries)]), drafts

    @cached_property
    def fixes(self):
        return list(Fix.objects.order_by("-id"))

    def fix_shown(self, contact):
        """AML's, among those of the incident's page."""
        return callers.best_fixes(callers.fixes_of(contact)).get("aml")

    @cached_property
    def _queue(self):
        return Queue()

    @cached_property
    def _attachments(self):
        return list(Attachment.objects.filter(subject__startswith="desks.work:"))
