from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from functools import cache, cached_property
from itertools import chain, islice

from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from kopis.centre.callers import queries as callers
from kopis.centre.callers.models import Channel, Contact
from kopis.centre.core.models import Role, User
from kopis.centre.core.rights import RIGHTS, may
from kopis.centre.core.territory import Spot
from kopis.centre.desks import parameters
from kopis.centre.desks.models import IS_TEXT, Desk, Work
from kopis.centre.incidents.models import Incident

_MOST_ROWS = 100
_PRIORITIES = {Channel.CALL.value: parameters.CALL_PRIORITY, Channel.SMS.value: parameters.SMS_PRIORITY}
# For so long, a number's next call or text goes on with its unsaved incident.
SAME_EMERGENCY = timedelta(hours=1)


@dataclass(frozen=True, slots=True)
class Throttle:
    """How many dispatchers hold texts, and how many may (4.3.6.25)."""

    percent: int
    active: int
    holding: int

    @property
    def limit(self) -> int:
        return max(self.active * self.percent // 100, 1) if self.percent else 0

    @property
    def room(self) -> int:
        return max(self.limit - self.holding, 0)


def visible_work(user: User) -> QuerySet[Work]:
    """That of the user's territory, and whatever has overflowed or been handed to them."""
    work = Work.objects.within(user)
    return work | Work.objects.filter(Q(desk__user=user) | Q(invited__user=user)) if user.territory else work


def visible_contacts(user: User) -> QuerySet[Contact]:
    contacts = Contact.objects.within(user)
    if not user.territory:
        return contacts
    own = Work.objects.filter(Q(desk__user=user) | Q(invited__user=user, state=Work.State.TAKEN))
    return contacts | Contact.objects.filter(Exists(own.filter(contact=OuterRef("pk"))))


class Queue:
    """One reading of the queue, which can serve every console."""

    def __init__(self) -> None:
        self.held = list(Work.objects.filter(state__in=Work.HELD).order_by("id"))
        self._desks = {desk.user_id: desk for desk in _desks_with(self.held)}
        self._urgent = in_turn(waiting_except_texts())
        self._waiting = Work.objects.filter(state=Work.State.WAITING)
        self._texts: dict[tuple[int, frozenset[Spot]], list[Work]] = {}

    def of(self, user: User, most: int = _MOST_ROWS) -> list[Work]:
        """The user's own work, then what waits, texts last; then what colleagues hold."""
        own = desk.holding if (desk := self._desks.get(user.pk)) else []
        urgent = (work for work in self._urgent if all(map(user.reaches, work.territory)))
        others = (work for work in self.held if work not in own and all(map(user.reaches, work.territory)))
        return list(islice(chain(own, urgent, self._texts_for(user, most), others), most))

    def desk_of(self, user: User) -> Desk:
        return self._desks.get(user.pk) or desk_of(user)

    def waiting_count(self, user: User) -> int:
        return sum(count for spot, count in self._counts if user.reaches(spot))

    @cached_property
    def _counts(self) -> list[tuple[Spot, int]]:
        rows = self._waiting.values_list("region", "municipality").annotate(count=Count("id"))
        return [(Spot(region, municipality), count) for region, municipality, count in rows]

    def _texts_for(self, user: User, most: int) -> list[Work]:
        """Those who reach the same waiting work share one query."""
        key = most, frozenset(spot for spot, _count in self._counts if user.reaches(spot))
        if key not in self._texts:
            self._texts[key] = list(self._waiting.within(user).filter(IS_TEXT).order_by("id")[:most])
        return self._texts[key]


def in_turn(waiting: Iterable[Work]) -> list[Work]:
    """By priority, then by age. Among equals a missed call comes last, since nobody waits on its line."""

    @cache
    def priority(kind: str, region: str) -> int:
        return _PRIORITIES.get(kind, parameters.OTHER_PRIORITY).get(region)

    return sorted(
        waiting,
        key=lambda work: (-priority(work.kind, work.region), work.kind == Work.Kind.CALL_BACK, work.pk),
    )


def waiting_except_texts() -> Iterator[Work]:
    """As two ranges of the index, which `exclude` would read whole."""
    waiting = Work.objects.filter(state=Work.State.WAITING).order_by("kind", "id")
    yield from waiting.filter(kind__lt=Channel.SMS)[:500]
    yield from waiting.filter(kind__gt=Channel.SMS)[:500]


def desk_of(user: User) -> Desk:
    """Unsaved, if the user has not sat down yet. Only a dispatcher is offered work without asking."""
    return Desk.objects.filter(user=user).first() or Desk(user=user, is_paused=user.role != Role.DISPATCHER)


def manned_desks() -> list[Desk]:
    """Those present or still holding work, the longest idle first, each with its `state` at hand."""
    desks = _desks_with(list(Work.objects.filter(state__in=Work.HELD)))
    return [desk for desk in desks if may(desk.user, "desk.work")]


class Staff:
    """The desks that are present and not paused, whether busy or not."""

    def __init__(self) -> None:
        ready = Desk.objects.filter(is_present=True, is_paused=False, user__is_active=True)
        territories = dict(
            ready.filter(user__role__in=RIGHTS["desk.work"]).values_list("pk", "user__territory")
        )
        self.keys = set(territories)
        self._territories = set(map(tuple, territories.values()))

    def covers(self, work: Work) -> bool:
        return any(all(map(user.reaches, work.territory)) for user in self._users)

    @cached_property
    def _users(self) -> list[User]:
        return [User(territory=codes) for codes in self._territories]


def _desks_with(held: list[Work]) -> list[Desk]:
    holders = {key for work in held for key in work.desk_ids}
    manned = Desk.objects.filter(Q(is_present=True) | Q(pk__in=holders)).select_related("user")
    desks: dict[int | None, Desk] = {desk.pk: desk for desk in manned.order_by("idle_since", "id")}
    for desk in desks.values():
        desk.holding = []
    for work in held:
        work.desk, work.invited = desks.get(work.desk_id), desks.get(work.invited_id)
        for key in work.desk_ids:
            desks[key].holding.append(work)
    return list(desks.values())


def desks_seen_by(user: User) -> list[Desk]:
    """The manned desks that share some territory with the user."""
    own = {*user.regions, *user.territory}
    return [
        desk
        for desk in manned_desks()
        if not user.territory or own & {*desk.user.regions, *desk.user.territory}
    ]


def colleagues_of(user: User) -> list[Desk]:
    """Those to whom the user can hand over: free or wrapping up, in any region."""
    able = (Desk.State.FREE, Desk.State.WRAP_UP)
    return [desk for desk in manned_desks() if desk.user != user and desk.state in able and desk.user.regions]


def colleagues_for(work: Work, user: User) -> list[Desk]:
    """A call or a conversation may go to any region; other work stays in its territory."""
    desks = colleagues_of(user)
    return desks if work.has_caller else [one for one in desks if all(map(one.user.reaches, work.territory))]


def throttle(desks: list[Desk] | None = None) -> Throttle:
    desks = manned_desks() if desks is None else desks
    counted = {
        Desk.State.FREE: True,
        Desk.State.OFFERED: True,
        Desk.State.BUSY: parameters.COUNT_BUSY.get(),
        Desk.State.WRAP_UP: parameters.COUNT_WRAP_UP.get(),
        Desk.State.PAUSED: parameters.COUNT_PAUSED.get(),
    }
    holders = {work.desk_id for desk in desks for work in desk.holding if work.is_text}
    active = sum(counted.get(desk.state, False) for desk in desks)
    return Throttle(parameters.SMS_PERCENT.get(), active, len(holders))


def work_of(contact: Contact) -> Work | None:
    """`None` while it is being located, and if it was refused."""
    return Work.objects.filter(contact=contact).select_related("desk__user", "invited__user").first()


def incident_of(work: Work) -> Incident | None:
    """A caller's work has one from the moment it is taken."""
    return callers.incident_of(work.contact) if work.contact else work.incident


def open_work_of(incident: Incident) -> QuerySet[Work]:
    """Its own, and that of its calls and conversations."""
    contacts = incident.ties.filter(frozen_at=None).values("contact")
    return Work.objects.filter(Q(incident=incident) | Q(contact__in=contacts)).exclude(state=Work.State.DONE)


def open_work_from(number: str) -> list[Work]:
    """Its calls, its conversation, and calling it back."""
    if not number:
        return []
    contacts = Contact.objects.filter(number=number, ended_at=None).values("pk")
    return [*Work.objects.filter(contact__in=contacts), *call_backs([number])]


def call_backs(numbers: Collection[str]) -> QuerySet[Work]:
    states = (Work.State.WAITING, *Work.HELD)
    return Work.objects.filter(state__in=states, kind=Work.Kind.CALL_BACK, title__in=numbers).exclude(
        title=""
    )


def unsaved_from(numbers: Collection[str]) -> QuerySet[Incident]:
    """What these callers have reported lately, and nobody has saved or closed. Newest last."""
    lately = timezone.now() - SAME_EMERGENCY
    unsaved = Incident.objects.filter(
        number__in=numbers, saved_at=None, closed_at=None, opened_at__gte=lately
    )
    return unsaved.exclude(number="").order_by("id")


def takeable_by(user: User) -> QuerySet[Work]:
    """What waits or is on offer within the user's sight, oldest first."""
    untaken = Q(state__in=(Work.State.WAITING, Work.State.OFFERED)) | Q(
        state=Work.State.TAKEN, invited__user=user
    )
    return visible_work(user).filter(untaken).order_by("id")
