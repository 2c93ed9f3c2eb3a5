"""The desk and its queue, in the rail of every page. Every text makes many consoles fetch it."""

from collections.abc import Callable
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

from kopis.centre.callers.models import Contact
from kopis.centre.core.models import User
from kopis.centre.desks import parameters
from kopis.centre.desks.models import Work
from kopis.centre.desks.queries import Queue
from kopis.centre.desks.wording import kind_of_work
from kopis.centre.sms.parameters import WATCHDOG_SOUND
from kopis.centre.sms.queries import Silence, silences_of
from kopis.centre.web import frame, sharing
from kopis.centre.web.pages import Request

_MOST_ROWS = 25
_LABELLED = (Work.Kind.CALL_BACK, Work.Kind.INCIDENT, Work.Kind.UNSAVED)


class _Row(NamedTuple):
    key: int
    kind: str
    title: str
    is_contact: bool
    queued_at: datetime
    holder: str
    is_taken: bool
    can_be_taken: bool
    is_offered: bool = False
    is_own: bool = False
    overdue: Silence | None = None
    sound: str = ""
    is_taken_unasked: bool = False
    is_next: bool = False

    @property
    def label(self) -> str:
        """Not a field, since a row serves every language."""
        return str(kind_of_work(self.kind)) if self.kind in _LABELLED else ""

    @property
    def may_be_next(self) -> bool:
        return self.is_offered or self.is_own or (self.can_be_taken and not self.holder)


@frame.panel("console-queue", "console/_queue.html", "desk.work", slot="rail", order=10)
def _queue(request: Request) -> dict[str, Any]:
    user = request.user
    queue, silences, others_row = sharing.shared(request, "queue", _read)
    desk, by_hand = queue.desk_of(user), parameters.TAKE_BY_HAND.get(user.home_region)
    shown = queue.of(user, _MOST_ROWS)
    own = shown[: len(desk.holding)]
    rows = sorted((_own_row(work, user, silences) for work in own), key=lambda row: not row.is_offered)
    rows += [others_row(work, by_hand) for work in shown[len(own) :]]
    if (place := next((place for place, row in enumerate(rows) if row.may_be_next), None)) is not None:
        rows[place] = rows[place]._replace(is_next=True)
    return {
        "desk": desk,
        "rows": sharing.rendered("console/_queue_row.html", rows),
        "chats": [Contact.topic_of(work.contact_id) for work in own if work.is_text and work.contact_id],
        "waiting": queue.waiting_count(user) if len(rows) == _MOST_ROWS else 0,
    }


def _read() -> tuple[Queue, dict[int, Silence], Callable[[Work, bool], _Row]]:
    queue = Queue()
    chats = [work.contact_id for work in queue.held if work.is_text and work.contact_id]
    return queue, silences_of(chats), cache(_row)


def _row(work: Work, by_hand: bool) -> _Row:
    is_taken = work.state == Work.State.TAKEN
    return _Row(
        key=work.pk,
        kind=work.kind,
        title=work.title or (f"#{work.incident_id}" if work.incident_id else "?"),
        is_contact=work.has_caller,
        queued_at=work.queued_at,
        holder=str(work.desk) if work.desk_id else "",
        is_taken=is_taken,
        can_be_taken=not is_taken and (by_hand or not work.is_waiting_text),
    )


def _own_row(work: Work, user: User, silences: dict[int, Silence]) -> _Row:
    row, region = _row(work, by_hand=False), user.home_region
    if work.is_offered_to(user):
        return row._replace(
            is_offered=True,
            can_be_taken=True,
            sound="offer" if not work.is_text or parameters.OFFER_SOUND.get(region) else "",
            is_taken_unasked=work.is_text and not work.invited and parameters.AUTO_ANSWER.get(region),
        )
    if (silence := silences.get(work.contact_id or 0)) and silence.is_overdue:
        sound = "reminder" if WATCHDOG_SOUND.get(region) else ""
        return row._replace(is_own=True, overdue=silence, sound=sound)
    return row._replace(is_own=True)
