"""A message's way out: to the first link that is up, on to the next, and round again until it expires."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import timedelta

from django.conf import settings
from django.db.models import Model, Q, QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from kopis.centre.core import alarms
from kopis.centre.core.subjects import subject_of
from kopis.centre.db import bulk, live
from kopis.centre.db.locks import lock_numbers
from kopis.centre.messaging import queries
from kopis.centre.messaging.models import Medium, OutgoingMessage
from kopis.centre.messaging.parameters import RECEIPT_SECONDS, SENDER
from kopis.centre.messaging.queries import OPERATORS, Way
from kopis.centre.runtime import deadlines, outbox
from kopis.centre.runtime.models import Lane, Parcel
from kopis.centre.sms import actions as sms
from kopis.centre.sms.models import Message
from kopis.protocols.markup import printable

State = OutgoingMessage.State

TOPIC = "messages"
_LONGEST_PAUSE_SECONDS = 30
_FOLLOWED_FOR = timedelta(minutes=30)
_BATCH = 200


def message_to(
    address: str, text: str, about: Model | str, lane: Lane, life: timedelta, **more: object
) -> OutgoingMessage:
    """For `send`. What has not left within its `life` never will."""
    now = timezone.now()
    message = OutgoingMessage(
        address=address,
        text=printable(text).strip(),
        about=about if isinstance(about, str) else subject_of(about),
        lane=lane,
        created_at=now,
        expires_at=now + life,
        **more,
    )
    message.medium = message.medium or queries.medium_of(address)
    message.title = " ".join(printable(message.title).split())[:200]
    return message


def send(messages: Sequence[OutgoingMessage]) -> None:
    """Saves them. The caller checks the right and records why. One that no link can carry has failed."""
    firsts = {medium: queries.first_way(medium) for medium in {message.medium for message in messages}}
    for message in messages:
        if way := firsts[message.medium]:
            message.via = message.via or way.name
        else:
            with translation.override(settings.LANGUAGE_CODE):
                message.state, message.is_followed, message.cause = (
                    State.FAILED,
                    False,
                    _("no link is set up"),
                )
    _hand_to_operators([message for message in messages if message.via == OPERATORS])
    bulk.create(messages)
    alike = defaultdict(list)
    for message in messages:
        if message.state == State.QUEUED and message.via != OPERATORS:
            alike[message.via, Lane(message.lane)].append(message)
    for (via, lane), some in alike.items():
        outbox.put_on(route_of(via, lane), some, lane)
    if messages:
        _follow.wake_by(timezone.now() + timedelta(seconds=1))
        announce(messages)


def withdraw(messages: QuerySet[OutgoingMessage]) -> None:
    """Those that have not left never will. It locks `numbers_at_operators`."""
    lock_numbers(*numbers_at_operators(messages))
    queued = list(messages.filter(state=State.QUEUED).select_related("handed"))
    sms.withdraw_all([message.handed for message in queued if message.handed])
    unsent = [one.pk for one in queued if not one.handed or one.handed.state == Message.State.WITHDRAWN]
    rows = OutgoingMessage.objects.filter(pk__in=unsent, state=State.QUEUED)
    rows.update(state=State.WITHDRAWN, is_followed=False)
    outbox.withdraw(queued)
    _copy_from_operators(OutgoingMessage.objects.filter(pk__in=[one.pk for one in queued]), may_pass_on=False)
    messages.filter(state=State.SENT, is_pinned=False).update(is_pinned=True)  # it tries no further link
    announce(queued)


def numbers_at_operators(messages: QuerySet[OutgoingMessage]) -> list[str]:
    return list(messages.filter(state=State.QUEUED, via=OPERATORS).values_list("address", flat=True))


def route_of(link: str, lane: int) -> str:
    """Bulk has a courier of its own, so it fills no window that an alarm needs."""
    return f"messaging:{link}/bulk" if lane >= Lane.BULK else f"messaging:{link}"


def pass_on(message: OutgoingMessage, cause: str, *, is_refused: bool = False) -> None:
    """To the next link. One that has refused the message is not asked again."""
    message.attempts, message.cause, message.handed = message.attempts + 1, cause, None
    message.refused_by += f"{message.via}\n" * is_refused
    ways, now = _ways_left(message), timezone.now()
    if not ways or now >= message.expires_at:
        message.state, message.is_followed = State.FAILED, False
    else:
        names = [way.name for way in ways]
        after = names.index(message.via) + 1 if message.via in names else 0
        way = min(ways[after:] + ways[:after], key=lambda way: way.is_down)
        rounds = message.attempts - len(queries.ways(message.medium))
        is_new = way.name != message.via and rounds < 0
        pause = timedelta(seconds=0 if is_new else min(2 ** min(max(rounds, 0), 5), _LONGEST_PAUSE_SECONDS))
        message.state, message.via, message.is_followed = State.QUEUED, way.name, True
        if way.name == OPERATORS:
            _hand_to_operators([message])
        else:
            route, subject = route_of(way.name, message.lane), subject_of(message)
            outbox.put_parcels(
                [Parcel(route=route, lane=message.lane, subject=subject, available_at=now + pause)]
            )
        _follow.wake_by(now + timedelta(seconds=1))
    message.save()
    announce([message])


def announce(messages: Iterable[OutgoingMessage]) -> None:
    live.publish(TOPIC, *{message.about for message in messages})


def _ways_left(message: OutgoingMessage) -> list[Way]:
    refused = message.refused_by.splitlines()
    usable = [way for way in queries.ways(message.medium) if way.name not in refused]
    return [way for way in usable if way.name == message.via] if message.is_pinned else usable


def _hand_to_operators(messages: Sequence[OutgoingMessage]) -> None:
    for lane in {message.lane for message in messages}:
        some = [message for message in messages if message.lane == lane]
        texts = [Message(number=one.address, text=one.text, region=one.region) for one in some]
        sms.notify_all(texts, Lane(lane), SENDER.get())
        for message, text in zip(some, texts, strict=True):
            message.handed = text


@deadlines.timer("messaging.follow", Lane.CALL_OUT)
def _follow(_key: int) -> None:
    """Reads what the operators' binds have done, and moves on what is stuck or unconfirmed."""
    now, followed = timezone.now(), OutgoingMessage.objects.filter(is_followed=True)
    queued = followed.filter(state=State.QUEUED)
    stuck = queued.filter(Q(expires_at__lte=now) | _is_stranded())
    keys = list(stuck.order_by("lane", "id").values_list("pk", flat=True)[:_BATCH])
    lock_numbers(*numbers_at_operators(queued.filter(pk__in=keys)))
    is_behind = _copy_from_operators(followed) or len(keys) == _BATCH
    _move_on(list(queued.filter(pk__in=keys).select_for_update()))
    _pass_on_unconfirmed(followed.filter(state=State.SENT, lane__lt=Lane.BULK, is_pinned=False))
    followed.filter(state=State.SENT, sent_at__lt=now - _FOLLOWED_FOR).update(is_followed=False)
    _follow.cancel_all()
    if newest := followed.order_by("lane", "-id").first():
        is_fresh = newest.lane < Lane.BULK and newest.created_at > now - timedelta(minutes=2)
        _follow.wake_by(now + timedelta(seconds=0.1 if is_behind else 1 if is_fresh else 5))


def _is_stranded() -> Q:
    """On a link that is gone, or is down while another is up."""
    stranded = Q(pk__in=[])
    for medium in (Medium.TEXT, Medium.MAIL, Medium.LOUDSPEAKERS):
        ways = queries.ways(medium)
        stranded |= Q(medium=medium) & ~Q(via__in=[way.name for way in ways])
        if any(not way.is_down for way in ways):
            down = [way.name for way in ways if way.is_down]
            stranded |= Q(medium=medium, via__in=down, is_pinned=False, refused_by="")
    return stranded


def _move_on(messages: list[OutgoingMessage]) -> None:
    sms.withdraw_all(
        list(Message.objects.filter(pk__in=[one.handed_id for one in messages if one.handed_id]))
    )
    outbox.withdraw(messages)
    for message in messages:
        with translation.override(settings.LANGUAGE_CODE):
            pass_on(message, message.cause or _("{link} is not connected").format(link=message.via))
    if failed := [message for message in messages if message.state == State.FAILED]:
        alarms.notify("messaging.expired", failed[0].via, region=failed[0].region, cause=failed[0].cause)


def _pass_on_unconfirmed(sent: QuerySet[OutgoingMessage]) -> None:
    """A link may take a text and lose it. With no other link, it stays as sent."""
    confirming = [way.name for way in queries.ways(Medium.TEXT) if way.has_receipts]
    now = timezone.now()
    overdue = sent.filter(sent_at__lt=now - timedelta(seconds=RECEIPT_SECONDS.get()), via__in=confirming)
    for message in overdue.filter(expires_at__gt=now).select_for_update()[:_BATCH]:
        if any(way.name != message.via and not way.is_down for way in _ways_left(message)):
            with translation.override(settings.LANGUAGE_CODE):
                pass_on(message, _("no receipt came"), is_refused=True)
        else:
            OutgoingMessage.objects.filter(pk=message.pk).update(is_pinned=True)


def _copy_from_operators(messages: QuerySet[OutgoingMessage], *, may_pass_on: bool = True) -> bool:
    """Returns whether there may be more."""
    handed, now, theirs = messages.filter(via=OPERATORS), timezone.now(), Message.State
    is_sent = Q(state=State.QUEUED, handed__state__in=[theirs.SENT, theirs.UNCONFIRMED])
    is_final = Q(handed__state__in=[theirs.DELIVERED, theirs.FAILED], state__in=[State.QUEUED, State.SENT])
    changed = list(handed.filter(is_sent | is_final).select_related("handed").order_by("lane", "id")[:_BATCH])
    keys = defaultdict(list)
    for message in changed:
        assert message.handed
        keys[message.handed.state].append(message.pk)
        if message.handed.state == theirs.FAILED:
            message.is_pinned |= not may_pass_on
            with translation.override(settings.LANGUAGE_CODE):
                pass_on(message, _("the operator could not deliver it"), is_refused=True)
    rows = OutgoingMessage.objects
    rows.filter(pk__in=keys[theirs.SENT] + keys[theirs.UNCONFIRMED]).update(state=State.SENT, sent_at=now)
    rows.filter(pk__in=keys[theirs.DELIVERED]).update(
        state=State.DELIVERED, delivered_at=now, is_followed=False
    )
    if changed:
        announce(changed)
    return len(changed) == _BATCH
