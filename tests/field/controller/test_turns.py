"""Controllers that share a slot: when each answers, and when each reports."""

from dataclasses import replace
from datetime import UTC, datetime
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kopis.field.controller import Readings, spread
from kopis.field.devices import Fault
from kopis.protocols.dmr import GAP_SECONDS, Slot, slot_time
from kopis.protocols.jsvv import (
    STOP,
    FaultySpeakers,
    Health,
    Order,
    SensorQuery,
    SensorReading,
    SensorState,
    Signal,
    SpeakersQuery,
    Status,
    StatusQuery,
    ValueType,
    layer2,
)
from kopis.protocols.jsvv.layer2 import LogQuery, ProgressQuery, Query, Recipients, Result
from kopis.protocols.jsvv.service import DeviceKind, KeySet, Reports
from tests.support.controller import ADDRESS, ADDRESSES, EPOCH, KEYS, NETWORK, Site

QUESTIONS = [*Query, LogQuery(), LogQuery(0, 5), ProgressQuery(STOP), StatusQuery(), SpeakersQuery()]
THIRD = Recipients.individual(1, 2, ADDRESS)


def on_air(message):
    return layer2.short_data(message, NETWORK, KEYS.primary)


def site_at(address, **configuration):
    site = Site(DeviceKind.ADDRESS_SYSTEM, **configuration)
    moved = replace(site.controller.settings, addresses=replace(ADDRESSES, individual=address))
    site.carry_out(site.controller.change(moved, site.now))
    return site


@pytest.mark.parametrize(
    ("question", "times"),
    [(ProgressQuery(STOP), [0, 0.98, 1.84, 2.7, 3.56]), (StatusQuery(), [0, 1.72, 2.64, 3.56, 4.48])],
)
def test_each_answers_by_its_place_and_seals_the_answer_then(question, times):
    for place, at in enumerate(times):
        site = Site()
        site.tell(question, Recipients.individual(*range(1, place + 1), ADDRESS))
        site.wait(20)
        assert [(when, m.time, m.reference) for when, m in site.sent] == [(at, EPOCH + int(at), 1)]


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    st.sampled_from(QUESTIONS), st.lists(st.tuples(st.booleans(), st.floats(0, 0.3)), min_size=2, max_size=5)
)
def test_the_longest_answers_of_slow_devices_over_a_slow_network_do_not_collide(question, troubles):
    to, starts = Recipients.individual(*range(1, len(troubles) + 1)), []
    for address, (is_cut, network_delay) in enumerate(troubles, 1):
        site = site_at(address)
        site.carry_out(site.controller.observe(Readings(site.now, memory_id=("x" * 20,) * 4), site.now))
        for _ in range(10):
            site.page(STOP)
        site.device.set_fault(Fault.LINE_CUT, is_cut, site.now)
        site.tell(question, to)
        site.wait(10)
        [(at, answer)] = site.sent
        starts.append((at + network_delay, on_air(answer)))
    slot = Slot()
    assert not any(transfer.is_lost for transfer in [slot.offer(message, at) for at, message in starts])


def test_a_turn_holds_the_longest_reply_of_a_device():
    now, order = datetime.now(UTC), Order.activation(*[Signal.FIRE_ALARM] * 4)
    for question, reply in (
        (StatusQuery(), Status(order=order)),
        (SpeakersQuery(), FaultySpeakers(now, tuple(range(1, 11)))),
        (SensorQuery(), SensorReading(1, SensorState.NORMAL, 1.0, ValueType.DOUBLE, "cm", now, Health())),
    ):
        answer = on_air(layer2.FromController(1, 1, 1, 1, layer2.DeviceAnswer(reply)))
        turn = layer2.turn_of(1, question)
        assert turn.end - turn.start == pytest.approx(slot_time(answer) + GAP_SECONDS)


def test_an_order_is_answered_only_by_a_lone_recipient():
    site = Site()
    site.tell(STOP, Recipients.individual(ADDRESS, 1))
    site.wait(10)
    assert site.sent == []
    assert site.tell(STOP) is Result.PASSED


@pytest.mark.parametrize(("then", "answers"), [(STOP, 0), (Query.STATE, 0), (layer2.Acknowledgement(1), 1)])
def test_a_waiting_answer_is_dropped_when_the_centre_moves_on(then, answers):
    site = Site()
    site.tell(StatusQuery(), THIRD)
    site.wait(1)
    assert site.controller.owes_answer
    site.tell(then, Recipients.individual(9))
    site.wait(10)
    assert (len(site.sent), site.controller.owes_answer) == (answers, False)


def test_a_setting_holds_at_once_though_its_answer_waits():
    site = Site()
    site.tell(layer2.SwitchKeys(KeySet.BACKUP), THIRD)
    assert (site.controller.settings.active_keys, site.sent) == (KeySet.BACKUP, [])
    site.wait(5)
    assert [message.body for _, message in site.sent] == [Result.DONE]


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(1, 65534), st.floats(0, 1.39))
def test_a_report_leaves_within_3_s_even_if_an_order_comes_between(address, order_at):
    site = site_at(address, reports=Reports.LOCAL_ACTIVATION, report_attempts=1)
    site.device.press_button(site.now)
    site.wait(10 + order_at)  # the poll at 10 s finds it
    site.tell(STOP, Recipients.individual(address % 100 + 1, address % 100 + 2))
    site.wait(10)
    [(at, _)] = site.reports
    assert 10 <= at < 13


def test_a_report_does_not_break_into_a_run_of_orders():
    site = Site(reports=Reports.LOCAL_ACTIVATION, report_attempts=1)
    site.device.press_button(site.now)
    for _ in range(30):
        site.tell(STOP, Recipients.individual(1, 2))
        site.wait(1)
    site.wait(10)
    [(at, _)] = site.reports
    assert 30.5 <= at < 32


def test_fifty_neighbours_report_lost_mains_within_a_minute_without_meeting():
    times = sorted(spread.delay(Reports.NONE, address, 0) for address in range(1001, 1051))
    assert times[-1] < 60
    assert min(later - earlier for earlier, later in pairwise(times)) > 0.54


def test_reports_that_met_once_are_mostly_parted_by_their_repeats():
    def starts(address):
        delays = [spread.delay(Reports.SENSOR_LIMIT, address, sendings) for sendings in range(3)]
        return [sum(delays[: count + 1]) for count in range(3)]

    pairs = [zip(starts(one), starts(other), strict=True) for one in range(1, 101) for other in range(1, one)]
    always = sum(all(abs(a - b) < 0.36 for a, b in pair) for pair in pairs)
    assert always < len(pairs) / 200
