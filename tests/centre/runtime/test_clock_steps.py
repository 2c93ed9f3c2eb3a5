from datetime import timedelta

import pytest
from django.db import OperationalError
from django.utils import timezone

from kopis.centre.administration.actions import retention
from kopis.centre.core import alarms
from kopis.centre.core.models import Alarm
from kopis.centre.db import clock
from kopis.centre.desks.models import Work
from kopis.centre.runtime import clock_steps
from kopis.centre.runtime.models import Deadline


@pytest.fixture
def moves(monkeypatch):
    monkeypatch.setattr(clock, "move", (moves := []).append)
    return moves


@pytest.mark.parametrize("seconds", [-3600, 3600])
def test_waits_move_with_the_clock_once_and_dates_stay(moves, seconds):
    now, step = timezone.now(), timedelta(seconds=seconds)
    retention.start()
    night = retention.next_run()
    offer = Deadline.objects.create(kind="desks.offer", key=1, due_at=now)
    work = Work.objects.create(kind=Work.Kind.RAILWAY, region="CZ063", queued_at=now)

    for _node in range(2):
        clock_steps.follow(seconds)

    offer.refresh_from_db()
    work.refresh_from_db()
    assert (offer.due_at, work.queued_at, retention.next_run()) == (now + step, now + step, night)
    assert moves == [seconds, seconds]
    assert f"jumped by {seconds:+} s" in str(Alarm.objects.get())


def test_the_clock_stays_while_the_waits_cannot_be_moved(moves, monkeypatch):
    def refuse(*_arguments, **_facts):
        raise OperationalError("database or disk is full")

    monkeypatch.setattr(alarms, "notify", refuse)
    with pytest.raises(OperationalError):
        clock_steps.follow(3600)
    assert sum(moves) == 0
