"""A dispatcher's own sound: which window has it, muting it, and its test."""

from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.core import topics
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.telephone import queries
from kopis.centre.telephone.actions import rooms
from kopis.centre.telephone.models import TOPIC, Headset, Leg, Seat


@transaction.atomic
def note_window(window: str, by: User) -> None:
    _change(by, window=window[:40])


@transaction.atomic
def set_muted(is_muted: bool, by: User) -> None:
    _change(by, is_muted=is_muted)


@transaction.atomic
def dismiss_notice(by: User) -> None:
    _change(by, notice=None, test="")


@transaction.atomic
def use_browser(prefers_browser: bool, by: User) -> None:
    """It can change in mid-call, when one of the two has failed."""
    lock(Lock.DESKS)
    _change(by, prefers_browser=prefers_browser)
    if prefers_browser:
        rooms.end_legs(queries.live_legs().filter(role=Leg.Role.DESK_PHONE, user=by))
    for seat in Seat.objects.filter(user=by, is_listening=True):
        rooms.listen_in(seat.room, by)


@transaction.atomic
def begin_test(by: User) -> None:
    lock(Lock.DESKS)
    if Seat.objects.filter(user=by).exists() or not queries.headset_of(by).is_heard:
        raise Refused(_("The test needs a connected headset, and no call."))
    _change(by, test=Headset.Test.SPEAK, notice=None)


def is_on_test(user_id: int) -> bool:
    return Headset.objects.get(user=user_id).is_on_test


@transaction.atomic
def note_test(user_id: int, old: str, new: Headset.Test) -> bool:
    """False if a call has come between."""
    _announce(user_id)
    return bool(Headset.objects.filter(user=user_id, test=old).update(test=new))


@transaction.atomic
def note_heard(headsets: dict[int, bool], legs: dict[Leg, bool]) -> None:
    for user_id, is_heard in headsets.items():
        Headset.objects.filter(user=user_id).update(is_heard=is_heard)
        _announce(user_id)
    for leg, is_heard in legs.items():
        Leg.objects.filter(pk=leg.pk).update(is_heard=is_heard)
        rooms.announce_leg(leg)


def _change(by: User, **changes: object) -> None:
    require(by, "desk.work")
    Headset.objects.update_or_create(user=by, defaults=changes)
    _announce(by.pk)


def _announce(user_id: int) -> None:
    live.publish(TOPIC, topics.for_user("telephone", user_id))
