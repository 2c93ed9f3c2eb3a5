from datetime import UTC, datetime, time, timedelta

import pytest
from django.utils import timezone

from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.runtime import deadlines
from kopis.centre.warning.actions.orders import system_tests
from kopis.centre.warning.models import PublicWarning, Schedule, SystemTest
from kopis.protocols.jsvv import Message, Signal


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


@pytest.mark.parametrize(
    ("after", "expected"),
    [
        ("2027-03-01 00:00", "2027-03-03 11:00"),
        ("2027-03-03 11:00", "2027-04-07 10:00"),
        ("2027-10-06 10:00", "2027-11-03 11:00"),
        ("2027-08-31 22:30", "2027-09-01 10:00"),
    ],
)
def test_the_monthly_test_is_at_noon_in_summer_and_winter(after, expected):
    assert system_tests.next_time(Schedule(kind="acoustic", at=time(12)), utc(after)) == utc(expected)


def test_a_silent_test_runs_once_in_the_night_of_a_change_of_time():
    sundays = Schedule(kind="silent", at=time(2, 30), weekdays=[6])
    assert system_tests.next_time(sundays, utc("2027-03-27 12:00")) == utc("2027-03-28 01:30")
    assert system_tests.next_time(sundays, utc("2027-10-30 12:00")) == utc("2027-10-31 00:30")
    assert system_tests.next_time(sundays, utc("2027-10-31 00:30")) == utc("2027-11-07 01:30")


@pytest.fixture
def monthly(field, supervisor):
    """The month's test, 20 s before its notice."""
    system_tests.set_schedule("CZ063", "acoustic", time(12), supervisor, languages=["en"])
    test = SystemTest.objects.get()
    field.layers = {1}
    field.skip((test.due_at - timezone.now()).total_seconds() - 620)
    return test


def state_of(test):
    test.refresh_from_db()
    return test.state


def next_one(test):
    return SystemTest.objects.get(state="planned").due_at - test.due_at


def test_the_notice_comes_ten_minutes_before_the_test(field, monthly):
    field.skip(20)
    field.run(6)
    assert field["Hall"].device.playing is Message.TEST_NOTICE
    field.run(30)
    assert field["Hall"].device.playing is Message.TEST_NOTICE_EN
    field.skip(565)
    field.run(6)
    assert field["Hall"].device.playing is Signal.TEST_TONE
    assert (state_of(monthly), monthly.order.sirens) == ("held", 5)
    assert next_one(monthly) >= timedelta(days=27)


def test_a_cancelled_test_stays_cancelled_when_its_time_is_changed(field, monthly, supervisor, dispatcher):
    with pytest.raises(Forbidden):
        system_tests.cancel(monthly, "", dispatcher)
    system_tests.cancel(monthly, "floods", supervisor)
    system_tests.set_schedule("CZ063", "acoustic", time(12, 10), supervisor)
    field.skip(3600)
    assert not PublicWarning.objects.exists()
    assert next_one(monthly) >= timedelta(days=27)


@pytest.mark.parametrize(("up_for", "down_for"), [(0, 400), (30, 700), (0, 90 * 86400)])
def test_a_test_is_never_made_up_for_after_downtime(field, monthly, monkeypatch, alarms, up_for, down_for):
    field.run(up_for)
    with monkeypatch.context() as downtime:
        downtime.setattr(deadlines, "fire_due", lambda now: None)
        field.skip(down_for)
    field.skip(900)
    assert state_of(monthly) == "missed"
    assert not PublicWarning.objects.filter(words__contains="test-tone").exists()
    assert "Acoustic test in Kraj Vysočina did not take place, and will not be made up for" in alarms()
    assert SystemTest.objects.get(state="planned").due_at > timezone.now()


def test_no_test_sounds_without_its_notice(field, monthly):
    field.skip(700)
    assert state_of(monthly) == "missed"


@pytest.mark.parametrize("warned_after", [0, 30])
def test_no_test_is_held_during_a_real_warning(field, monthly, order, warned_after):
    field.run(warned_after)
    order("Hall")
    field.run(3)
    field.skip(700)
    assert state_of(monthly) == "gave-way"
    assert not PublicWarning.objects.filter(words__contains="test-tone").exists()


def test_a_real_warning_cuts_the_test_tone_short(field, order, supervisor):
    order("Hall", "School", preset="siren-test")
    field.run(5)
    assert field["School"].device.playing is Signal.TEST_TONE
    order("Hall", "School")
    field.run(6)
    assert field["Hall"].device.playing is field["School"].device.playing is Signal.GENERAL_WARNING


def test_a_silent_test_has_its_report(field, person, states):
    test = system_tests.plan("CZ063", "silent", None, person("technician"))
    field.run(14)
    assert (state_of(test), field["Hall"].device.playing) == ("held", None)
    assert states(test.order) == {
        "Hall": "done",
        "Square": "done",
        "Horns": "done",
        "Motor": "delivered",
        "School": "unconfirmable",
    }


def test_an_acoustic_test_needs_time_for_its_notice(supervisor):
    with pytest.raises(Refused, match="6 minutes"):
        system_tests.plan("CZ063", "acoustic", timezone.now() + timedelta(minutes=2), supervisor)
