"""An incident's calls and chats as one user sees them. Its panels share one reading of them."""

from dataclasses import dataclass
from functools import cached_property

from kopis.centre.callers import queries as callers
from kopis.centre.callers.models import Channel, Contact, Fix, Tie
from kopis.centre.core.models import User
from kopis.centre.desks.models import Work
from kopis.centre.incidents.models import Incident
from kopis.centre.sms.languages import Guess, language_of
from kopis.centre.web.pages import Request


@dataclass
class Scene:
    incident: Incident
    user: User
    asked_contact: str = ""

    @cached_property
    def ties(self) -> list[Tie]:
        return list(callers.ties_of(self.incident).select_related("contact__work__desk__user"))

    @cached_property
    def held(self) -> list[Work]:
        """What the user holds here."""
        works = [_work_of(tie.contact) for tie in self.ties if tie.is_writable]
        return [work for work in works if work and work.is_held_by(self.user)]

    @cached_property
    def tie(self) -> Tie | None:
        """Whom the user deals with: the one they asked for, else one they hold, else the latest."""

        def rank(tie: Tie) -> tuple[bool, ...]:
            is_held = _work_of(tie.contact) in self.held
            is_asked = str(tie.contact_id) == self.asked_contact
            return is_asked, is_held and tie.contact.channel == Channel.SMS, is_held, tie.is_writable

        return max(reversed(self.ties), key=rank, default=None)

    @cached_property
    def work(self) -> Work | None:
        return _work_of(self.tie.contact) if self.tie else None

    @property
    def is_held(self) -> bool:
        return self.work in self.held

    @cached_property
    def own_work(self) -> list[Work]:
        """The incident's own, as opposed to its callers'. Newest first."""
        return list(self.incident.work.select_related("desk__user", "invited__user").order_by("-id"))

    @property
    def movable(self) -> Work | None:
        """The user's work with the caller: a call, a chat, or calling back."""
        if self.is_held:
            return self.work
        return next((work for work in self.own_work if work.missed_id and work.is_held_by(self.user)), None)

    @cached_property
    def language(self) -> Guess | None:
        return language_of(self.tie.contact) if self.tie else None

    @cached_property
    def fixes(self) -> list[Fix]:
        return callers.fixes_of(*(tie.contact for tie in self.ties)) if self.ties else []

    @cached_property
    def standing(self) -> callers.Standing | None:
        return callers.standing(self.tie.contact.number) if self.tie else None

    @property
    def topics(self) -> str:
        return " ".join(tie.contact.topic for tie in self.ties)


def scene_of(request: Request, incident: Incident) -> Scene:
    scenes: dict[int, Scene] = vars(request).setdefault("_scenes", {})
    return scenes.setdefault(incident.pk, Scene(incident, request.user, request.GET.get("contact", "")))


def has_only_frozen_ties(incident: Incident) -> bool:
    frozen = list(incident.ties.values_list("frozen_at", flat=True))
    return bool(frozen) and all(frozen)


def _work_of(contact: Contact) -> Work | None:
    return getattr(contact, "work", None)
