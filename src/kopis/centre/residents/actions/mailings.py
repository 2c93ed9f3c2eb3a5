"""From a mailing to its messages, a batch to a transaction: no STOP waits long, and no crash loses anyone."""

from collections.abc import Collection
from dataclasses import asdict
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Model
from django.utils import timezone

from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.models import Located
from kopis.centre.core.subjects import subject_of
from kopis.centre.db import database, live
from kopis.centre.messaging import actions as messaging
from kopis.centre.messaging import queries as messages
from kopis.centre.messaging.models import Medium, OutgoingMessage
from kopis.centre.residents import signals, texts
from kopis.centre.residents.audience import Audience, Row, rows_of
from kopis.centre.residents.models import Mailing
from kopis.centre.runtime import deadlines
from kopis.centre.runtime.models import Lane

Kind, State = Mailing.Kind, Mailing.State

TOPIC = "_mailings"
_BATCH, _BATCH_WITHDRAWN = 500, 200
_LOUDSPEAKERS_LIFE = timedelta(minutes=2)  # a stale activation is never sent
_LOOK_SECONDS = 2


def mail(
    kind: Mailing.Kind, about: Located, audience: Audience, title: str, text: str, until: datetime
) -> None:
    """For a warning, whose own action has checked the right and the approval."""
    mailing = Mailing(kind=kind, about=subject_of(about), title=title[:200], text=text, until=until)
    mailing.region, mailing.municipality, mailing.audience = (
        about.region,
        about.municipality,
        asdict(audience),
    )
    release(mailing)
    _tell_loudspeakers(mailing, audience)


def release(mailing: Mailing) -> None:
    mailing.state = State.QUEUEING
    mailing.save()
    announce(mailing)


def halt(*warnings: Model) -> bool:
    """What has not left yet never will. Returns whether any of them had a mailing."""
    if not (own := list(Mailing.objects.filter(about__in=map(subject_of, warnings), kind=Kind.WARNING))):
        return False
    messaging.withdraw(messages.about(*own).filter(medium=Medium.LOUDSPEAKERS))
    for mailing in own:
        stop(mailing)
    return True


def stop(mailing: Mailing) -> None:
    if Mailing.objects.filter(pk=mailing.pk, state__in=[State.QUEUEING, State.SENDING]).update(
        state=State.HALTING
    ):
        announce(mailing)


def told_of(warnings: Collection[Model], but_not_of: Collection[Model]) -> Audience:
    def mailings(these: Collection[Model]) -> list[str]:
        return list(
            map(subject_of, Mailing.objects.filter(about__in=map(subject_of, these), kind=Kind.WARNING))
        )

    return Audience(told=mailings(warnings), not_told=mailings(but_not_of))


def queue_next() -> bool:
    """Stopping goes first, so that no "it is over" overtakes its warning; and notices go last."""
    waiting = list(Mailing.objects.filter(state__in=[State.HALTING, State.QUEUEING]).order_by("id"))
    if mailing := min(
        waiting, key=lambda one: (one.state != State.HALTING, one.kind == Kind.NOTICE), default=None
    ):
        (_withdraw_some if mailing.state == State.HALTING else _queue_some)(mailing)
    return bool(waiting)


def text_with_way_out(text: str, token: str, way_to_leave: str) -> str:
    return f"{text}\n{way_to_leave} {texts.leave_url(token)}"


def announce(mailing: Mailing) -> None:
    live.publish(TOPIC, "notices", subject_of(mailing), *filter(None, [mailing.about]))


def _queue_some(mailing: Mailing) -> None:
    audience = Audience(**mailing.audience)
    rows = rows_of(audience.candidates().filter(pk__gt=mailing.queued_until or 0)[:_BATCH])
    way_to_leave, is_last = texts.way_to_leave(), len(rows) < _BATCH
    batch = [_message_for(row, mailing, way_to_leave) for row in audience.among(rows)]
    unchanged = Mailing.objects.filter(pk=mailing.pk, state=State.QUEUEING, queued_until=mailing.queued_until)
    with database.giving_way(), transaction.atomic():
        state = State.SENDING if is_last else State.QUEUEING
        if unchanged.update(state=state, queued_until=rows[-1].id if rows else mailing.queued_until):
            messaging.send(batch)
            if is_last:
                _conclude.start(mailing.pk, 0)
                announce(mailing)


def _message_for(row: Row, mailing: Mailing, way_to_leave: str) -> OutgoingMessage:
    """A warning's text stays short. The way out is in every notice and in every mail."""
    is_notice, is_mail = mailing.kind == Kind.NOTICE, "@" in row.address
    return messaging.message_to(
        row.address,
        text_with_way_out(mailing.text, row.token, way_to_leave) if is_notice or is_mail else mailing.text,
        mailing,
        Lane.NOTICE if is_notice else Lane.BULK,
        mailing.until - timezone.now(),
        title=mailing.title if is_mail else "",
        leave_url=texts.leave_url(row.token) if is_mail else "",
        region=row.region,
    )


def _tell_loudspeakers(mailing: Mailing, audience: Audience) -> None:
    """Those that can't say a text would only sound the warning again for its end."""
    systems = [one for one in audience.loudspeakers() if mailing.kind != Kind.END or one.uses("text")]
    systems = [one for one in systems if mailing.kind != Kind.STOP or one.relay or one.stop_url]
    lane, own = (
        Lane.STOP if mailing.kind == Kind.STOP else Lane.WARNING,
        {"medium": Medium.LOUDSPEAKERS, "is_pinned": True},
    )
    messaging.send(
        [
            messaging.message_to(
                one.name, mailing.text, mailing, lane, _LOUDSPEAKERS_LIFE, via=one.name, **own
            )
            for one in systems
        ]
    )


@transaction.atomic
def _withdraw_some(mailing: Mailing) -> None:
    queued = messages.about(mailing).filter(state=OutgoingMessage.State.QUEUED).order_by("id")
    keys = list(queued.values_list("pk", flat=True)[:_BATCH_WITHDRAWN])
    messaging.withdraw(OutgoingMessage.objects.filter(pk__in=keys))
    if len(keys) < _BATCH_WITHDRAWN:
        Mailing.objects.filter(pk=mailing.pk).update(state=State.HALTED)
        _conclude.start(mailing.pk, 0)
        announce(mailing)


@deadlines.timer("mailings.conclude")
def _conclude(key: int) -> None:
    mailing, state = Mailing.objects.get(pk=key), OutgoingMessage.State
    own = messages.about(mailing)
    for failed in own.filter(state=state.FAILED, medium=Medium.LOUDSPEAKERS, is_pinned=True):
        own.filter(pk=failed.pk).update(is_pinned=False)  # it is told of once
        alarms.notify(
            "mailing.loudspeakers_failed",
            failed.pk,
            region=mailing.region,
            title=mailing.title,
            name=failed.address,
        )
    if own.filter(state=state.QUEUED).exists():
        _conclude.start(key, _LOOK_SECONDS)
        return
    counts = messages.tally(own.exclude(medium=Medium.LOUDSPEAKERS))
    if mailing.kind == Kind.WARNING:  # first, since the lock of the orders comes before this row's
        signals.mailing_done.send(
            None, about=mailing.about, has_reached=own.filter(state__in=OutgoingMessage.HAS_LEFT).exists()
        )
    Mailing.objects.filter(pk=key, state=State.SENDING).update(state=State.DONE)
    facts: dict[str, Any] = {
        "title": mailing.title,
        "left": counts[state.SENT] + counts[state.DELIVERED],
        "failed": counts[state.FAILED],
    }
    if counts:
        journal.record("mailing.done", CENTRE, mailing, **facts)
    if counts[state.FAILED]:
        alarms.notify("mailing.failed", key, region=mailing.region, **facts)
    announce(mailing)
