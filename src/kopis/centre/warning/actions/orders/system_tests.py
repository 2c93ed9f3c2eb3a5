"""Tests of the system (chapter 8). One that can't be held at its time is never made up for."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta
from itertools import count
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.core.territory import Spot
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.runtime import deadlines
from kopis.centre.runtime.models import Lane
from kopis.centre.warning import queries
from kopis.centre.warning.actions.orders import creating, stopping
from kopis.centre.warning.models import (
    Device,
    PublicWarning,
    Schedule,
    SystemTest,
    TestKind,
    Transmission,
)
from kopis.centre.warning.request import Request
from kopis.protocols.jsvv import TEST

LANGUAGES = ("en", "de")
NOTICE_AHEAD, _LEAST_AHEAD = timedelta(minutes=10), timedelta(minutes=5)  # 8.3
_GRACE = timedelta(seconds=60)
_WEDNESDAY = 2
_State = SystemTest.State


def next_time(schedule: Schedule, after: datetime) -> datetime:
    """A time that the change to summer time skips comes an hour later; one that comes twice counts once."""
    days = (timezone.localdate(after) + timedelta(days=number) for number in count())
    zone = timezone.get_default_timezone()
    times = (
        datetime.combine(day, schedule.at, zone).astimezone(UTC) for day in days if _is_due(schedule, day)
    )
    return next(moment for moment in times if moment > after)


@transaction.atomic
def set_schedule(
    region: str,
    kind: str,
    at: time | None,
    by: Actor,
    weekdays: Sequence[int] = (),
    languages: Sequence[str] = (),
) -> None:
    """Without a time, the region has no regular test of this kind."""
    _hold(region, kind, by)
    if at and kind == TestKind.SILENT and not (weekdays and set(weekdays) <= set(range(7))):
        raise Refused(_("Choose the days of the week."))
    regular = SystemTest.objects.filter(region=region, kind=kind, is_regular=True)
    if regular.filter(state=_State.ANNOUNCED).exists():
        raise Refused(_("This test has been announced. Cancel it first, or wait until it is over."))
    regular.filter(state=_State.PLANNED).delete()
    Schedule.objects.filter(region=region, kind=kind).delete()
    schedule = Schedule(
        region=region, kind=kind, at=at or time(), weekdays=list(weekdays), languages=list(languages)
    )
    if at:
        schedule.save()
        _plan_regular(region, kind)
    event = "warning.schedule_set" if at else "warning.schedule_removed"
    journal.record(event, by, schedule, test=kind, where=region, time=f"{schedule.at:%H:%M}")
    live.publish("tests")


@transaction.atomic
def plan(
    region: str, kind: str, due_at: datetime | None, by: Actor, languages: Sequence[str] = ()
) -> SystemTest:
    """A test beside the regular ones. Without a time, as soon as it can be."""
    _hold(region, kind, by)
    now = timezone.now()
    due_at = due_at or now + _lead_of(kind)
    if (
        not now + (_LEAST_AHEAD + _GRACE if kind == TestKind.ACOUSTIC else timedelta())
        <= due_at
        < now + timedelta(days=400)
    ):
        raise Refused(
            _("Choose a time within the next year. An acoustic test needs 6 minutes for its notice.")
        )
    near = (due_at - _lead_of(kind) - _GRACE, due_at + _lead_of(kind) + _GRACE)
    if SystemTest.objects.filter(
        region=region, kind=kind, state__in=SystemTest.OPEN, due_at__range=near
    ).exists():
        raise Refused(_("Such a test is planned for that time already."))
    test = _create(
        SystemTest(region=region, kind=kind, due_at=due_at, is_regular=False, languages=list(languages))
    )
    _record("warning.test_planned", by, test, time=f"{timezone.localtime(due_at):%-d. %-m. %Y %H:%M}")
    return test


@transaction.atomic
def cancel(test: SystemTest, reason: str, by: User) -> None:
    _hold(test.region, test.kind, by)
    test.refresh_from_db()
    if test.state not in SystemTest.OPEN:
        raise Refused(_("This test is {state}.").format(state=test.get_state_display()))
    test.reason = " ".join(reason.replace("\0", "").split())[:500]
    _close(test, _State.CANCELLED)
    _record("warning.test_cancelled", by, test, reason=test.reason or "—")


@deadlines.timer("warning.test", Lane.WARNING, by_calendar=True)
def _due(key: int) -> None:
    lock(Lock.ORDERS)
    if not (test := SystemTest.objects.filter(pk=key, state__in=SystemTest.OPEN).first()):
        return
    left = test.due_at - timezone.now()
    is_notice = test.kind == TestKind.ACOUSTIC and test.state == _State.PLANNED
    if queries.is_warning_in_force(test.region):
        _give_up(test, _State.GAVE_WAY)
    elif left < (_LEAST_AHEAD if is_notice else -_GRACE) or (
        test.state == _State.ANNOUNCED and not _was_announced(test)
    ):
        _give_up(test, _State.MISSED)
    else:
        try:
            (_announce if is_notice else _run)(test)
        except Refused as refusal:
            test.reason = str(refusal)
            _give_up(test, _State.MISSED)


def give_way(warning: PublicWarning) -> None:
    """A test that has been announced is left out for a real warning."""
    for test in SystemTest.objects.filter(region__in=warning.regions, state=_State.ANNOUNCED):
        _give_up(test, _State.GAVE_WAY)


def _announce(test: SystemTest) -> None:
    for preset in ("test-notice", *(f"test-notice-{language}" for language in test.languages)):
        test.notices.add(creating.send_as_the_centre(Request(preset=preset, regions=[test.region])))
    test.state = _State.ANNOUNCED
    test.save()
    _due.set(test.pk, test.due_at)
    live.publish("tests")


def _was_announced(test: SystemTest) -> bool:
    notice = test.notices.exclude(state__in=PublicWarning.UNDER_STOP).order_by("id").first()
    return notice is not None and notice.transmissions.filter(state=Transmission.State.SENT).exists()


def _run(test: SystemTest) -> None:
    what = {"preset": "siren-test"} if test.kind == TestKind.ACOUSTIC else {"order": str(TEST)}
    test.order = creating.send_as_the_centre(Request.model_validate({**what, "regions": [test.region]}))
    # What the devices find in their self-test is read by the next periodic check, so it is brought forward.
    lock(Lock.DEVICES, test.region)
    Device.objects.filter(region=test.region).update(checked_at=None)
    _close(test, _State.HELD)


def _give_up(test: SystemTest, state: SystemTest.State) -> None:
    kind = "warning.test_missed" if state is _State.MISSED else "warning.test_gave_way"
    _close(test, state)
    _record(kind, CENTRE, test)
    alarms.notify(kind, test.pk, region=test.region, test=test.kind, where=test.region)


def _close(test: SystemTest, state: SystemTest.State) -> None:
    test.state = state
    test.save()
    _due.cancel(test.pk)
    if state is not _State.HELD:
        for notice in test.notices.filter(state=PublicWarning.State.SENDING):
            stopping.call_off(notice)
    if test.is_regular:
        _plan_regular(test.region, test.kind)
    live.publish("tests")


def _plan_regular(region: str, kind: str) -> None:
    """A day whose test is over, or cancelled, gets no other."""
    if not (schedule := Schedule.objects.filter(region=region, kind=kind).first()):
        return
    due_at = next_time(schedule, timezone.now() + _lead_of(kind))
    others = SystemTest.objects.filter(region=region, kind=kind, is_regular=True)
    while others.filter(due_at__date=timezone.localdate(due_at)).exists():
        due_at = next_time(schedule, due_at)
    _create(
        SystemTest(region=region, kind=kind, due_at=due_at, is_regular=True, languages=schedule.languages)
    )


def _create(test: SystemTest) -> SystemTest:
    if not set(test.languages) <= set(LANGUAGES):
        raise Refused(
            _("A notice can be added in these languages: {known}.").format(known=", ".join(LANGUAGES))
        )
    test.save()
    _due.set(test.pk, test.due_at - _lead_of(test.kind))
    return test


def _is_due(schedule: Schedule, day: date) -> bool:
    if schedule.kind == TestKind.ACOUSTIC:
        return day.weekday() == _WEDNESDAY and day.day <= 7
    return day.weekday() in schedule.weekdays


def _lead_of(kind: str) -> timedelta:
    return NOTICE_AHEAD if kind == TestKind.ACOUSTIC else timedelta()


def _hold(region: str, kind: str, by: Actor) -> None:
    """An acoustic test sounds a whole region with no further approval, so it takes the right to approve."""
    require(by, "warning.approve" if kind == TestKind.ACOUSTIC else "warning.test", [Spot(region)])
    lock(Lock.ORDERS)


def _record(kind: str, by: Actor, test: SystemTest, **facts: Any) -> None:
    journal.record(kind, by, test, test=test.kind, where=test.region, **facts)
    live.publish("tests")
