import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

from django.conf import settings
from django.db.models import OuterRef, Q, QuerySet, Subquery, Sum
from django.utils import timezone

from kopis.centre.callers.models import Channel, Contact
from kopis.centre.core.models import User
from kopis.centre.desks.queries import visible_contacts
from kopis.centre.incidents.models import Incident
from kopis.centre.sms import parameters
from kopis.centre.sms.models import Message, Route, Template, TemplateText
from kopis.protocols import sms

# In the place of an operator, for an app that chats over SIP.
APP = "app"
# What a template may name in braces.
PLACEHOLDERS = ("incident", "type", "subtype", "place", "address", "description", "name", "number")
_TIMES = ("at", "delivered_at")
PLACEHOLDER = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True, slots=True)
class Silence:
    """Why nothing has been said since when (4.3.6.10). Only a caller who has got the reply is silent."""

    class Cause(StrEnum):
        UNANSWERED = "unanswered"
        UNDELIVERED = "undelivered"
        UNCONFIRMED = "unconfirmed"
        CALLER = "caller"

    cause: Cause
    since: datetime
    due_at: datetime

    @property
    def is_dispatchers(self) -> bool:
        return self.cause in (self.Cause.UNANSWERED, self.Cause.UNDELIVERED)

    @property
    def is_overdue(self) -> bool:
        return self.due_at <= timezone.now()


@dataclass(frozen=True, slots=True)
class OfferedTemplate:
    template: Template
    text: str
    is_used: bool


def visible_messages(user: User) -> QuerySet[Message]:
    messages = Message.objects.exclude(state=Message.State.GATHERING)
    if not user.territory:
        return messages
    regions = ["", *user.regions] if user.regions else []
    return messages.filter(Q(contact__in=visible_contacts(user)) | Q(contact=None, region__in=regions))


def chat_of(incident: Incident) -> QuerySet[Message]:
    """All its conversations, newest first. A read-only one ends where it was frozen (4.3.5, 4.3.6.5)."""
    shown = Q(pk__in=[])
    for contact_id, frozen_at in incident.ties.values_list("contact_id", "frozen_at"):
        shown |= Q(contact_id=contact_id, at__lte=frozen_at) if frozen_at else Q(contact_id=contact_id)
    return Message.objects.filter(shown).select_related("author").order_by("-at", "-id")


def revision_of(contact: Contact) -> int:
    """Grows with everything that the caller sends. `end` takes the one that the dispatcher has seen."""
    return contact.messages.aggregate(parts=Sum("parts_received"))["parts"] or 0


def can_be_texted(contact: Contact) -> bool:
    """Whoever has sent a text can get one, but a call may have come from a fixed line (4.3.6.5)."""
    is_fit = sms.is_phone_number if contact.channel == Channel.SMS else sms.is_mobile
    return contact.operator == APP or is_fit(contact.number)


def silence_of(contact: Contact) -> Silence | None:
    """`None` once the conversation has ended."""
    return None if contact.ended_at else silences_of([contact.pk]).get(contact.pk)


def silences_of(contact_ids: Collection[int]) -> dict[int, Silence]:
    """An automatic reply breaks no silence."""
    is_spoken = Q(direction=Message.Direction.IN) | Q(author__isnull=False)
    newest = Message.objects.filter(is_spoken, contact=OuterRef("pk")).order_by("-at", "-id").values("pk")[:1]
    keys = Contact.objects.filter(pk__in=contact_ids).values(last=Subquery(newest))
    last_words = Message.objects.filter(pk__in=keys).only(*_TIMES, "contact", "direction", "state", "number")
    silences = {message: _silence_after(message) for message in last_words}
    # A caller whose next text still lacks a part is not silent.
    if mute := [last.number for last, one in silences.items() if one.is_overdue and not one.is_dispatchers]:
        gathering = Message.objects.filter(number__in=mute, state=Message.State.GATHERING)
        writing = set(gathering.values_list("number", flat=True))
        silences = {
            last: one for last, one in silences.items() if one.is_dispatchers or last.number not in writing
        }
    return {last.contact_id or 0: one for last, one in silences.items()}


def _silence_after(last: Message) -> Silence:
    to_answer = timedelta(seconds=parameters.ANSWER_SECONDS.get())
    to_react = timedelta(seconds=parameters.REACTION_SECONDS.get())
    if last.is_incoming:
        return Silence(Silence.Cause.UNANSWERED, last.at, last.at + to_answer)
    if last.delivered_at:
        return Silence(Silence.Cause.CALLER, last.delivered_at, last.delivered_at + to_react)
    if last.state in (Message.State.SENT, Message.State.UNCONFIRMED):
        return Silence(Silence.Cause.UNCONFIRMED, last.at, last.at + to_react)
    is_on_its_way = last.state == Message.State.QUEUED
    return Silence(Silence.Cause.UNDELIVERED, last.at, last.at + to_answer * is_on_its_way)


def templates_for(
    incident: Incident, language: str = "cs", types: tuple[int | None, ...] | None = None, region: str = ""
) -> list[OfferedTemplate]:
    """The general ones and those of its classification. `types` are keys from a form not yet saved.

    `region` stands in for that of an unlocated incident.
    """
    classification = set((incident.type_id, incident.subtype_id) if types is None else types)
    sent = Message.templates.through.objects.filter(message__contact__ties__incident=incident)
    used = set(sent.values_list("template_id", flat=True))
    texts = TemplateText.objects.filter(
        Q(language=None) | Q(language__code=language),
        template__purpose="",
        template__region__in=["", incident.region or region],
    )
    in_order = texts.select_related("template").order_by("template__order", "template_id")
    offered: dict[int, OfferedTemplate] = {}
    for text in in_order.prefetch_related("template__types"):
        template, bound = text.template, {kind.pk for kind in text.template.types.all()}
        fits = (not bound or bound & classification) and incident.outcome in (
            template.outcomes or [incident.outcome]
        )
        if fits and (text.language_id or template.pk not in offered):
            offered[template.pk] = OfferedTemplate(template, text.text, template.pk in used)
    return list(offered.values())


def fill(text: str, values: Mapping[str, object]) -> str:
    """A placeholder without a value stays, for the dispatcher to replace. It is never sent."""
    return PLACEHOLDER.sub(lambda found: str(values.get(found[1]) or found[0]), text)


def unfilled(text: str) -> list[str]:
    return [found[0] for found in PLACEHOLDER.finditer(text) if found[1] in PLACEHOLDERS]


def system_reply(purpose: str) -> str | None:
    return TemplateText.objects.filter(template__purpose=purpose).values_list("text", flat=True).first()


def operators() -> list[str]:
    """Those that this node has a bind to."""
    return list(dict.fromkeys(link.name for link in settings.KOPIS.smpp))


def routes_of(operator: str) -> list[Route]:
    """The primary first. An operator without routes of its own is reached directly."""
    stored = list(Route.objects.filter(operator=operator))
    return stored or [
        Route(operator=operator, rank=0, via=operator, receipt_seconds=parameters.RECEIPT_SECONDS.get())
    ]
