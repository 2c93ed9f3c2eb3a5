from datetime import timedelta

from django.utils import timezone

from kopis.centre.core.models import Alarm
from kopis.centre.runtime import deadlines
from kopis.centre.runtime.models import Deadline, Lane

fired = []


@deadlines.timer("test.bell")
def bell(key):
    if key == 13:
        raise ZeroDivisionError
    fired.append(key)


@deadlines.timer("test.siren", Lane.WARNING)
def siren(key):
    fired.append(key)


def setup_function():
    fired.clear()


def test_deadlines_fire_once_in_the_order_of_their_times(wait):
    bell.start(1, 200)
    bell.start(2, 100)
    wait(50)
    assert fired == []
    wait(1000)
    assert fired == [2, 1]
    assert not Deadline.objects.filter(kind="test.bell").exists()


def test_each_lane_fires_its_own_deadlines_and_knows_its_own_next():
    now = timezone.now()
    bell.set(1, now - timedelta(seconds=9))
    siren.set(2, now)
    siren.set(3, later := now + timedelta(seconds=60))
    assert (deadlines.fire_due(now, Lane.WARNING), fired) == (later, [2])
    assert (deadlines.fire_due(now, Lane.CALL_OUT), fired) == (None, [2])
    assert (deadlines.fire_due(later, Lane.ROUTINE), fired) == (None, [2, 1])


def test_a_deadline_can_be_moved_or_cancelled(wait):
    bell.start(1, 100)
    bell.start(2, 100)
    bell.start(1, 500)
    bell.cancel(2)
    wait(300)
    assert fired == []
    wait(300)
    assert fired == [1]


def test_a_failing_handler_is_an_alarm_and_holds_up_no_other(wait):
    bell.start(13, 1)
    bell.start(2, 2)
    wait(5)
    assert fired == [2]
    assert Alarm.objects.get().kind == "node.deadline_failed"
    assert Deadline.objects.filter(kind="test.bell", key=13).exists()
